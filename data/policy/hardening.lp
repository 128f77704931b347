web_server :- has("nginx").
web_server :- has("apache2").

% Whoever runs a web server runs fail2ban.
has("fail2ban") :- web_server.

% Our web servers do not run exim4.
:- web_server, has("exim4").
