% Every machine runs exactly one of our mail servers.
1 { has("postfix"); has("exim4"); has("nullmailer") } 1.
