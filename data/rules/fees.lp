% The banking fees of Stolzenburg and Thomas (1998), figure 1, with the domains of their figure 5.

#const top = 1000000.

input(country, (ch; d; usa; gb; nl; oversea)).
input(customer, (office; personal; other)).
input(type, (share; oblig)).
input(currency, (ch; d; usa)).
input(value, 0..top).
output(fee).

fee(K) :- const(K).
fee(M) :- not const(_), min(M), value(V), V <= 100 * M.
fee(M) :- not const(_), not country(oversea), max(M), value(V), V >= 100 * M.
fee(V / 100) :- not const(_), not min(_), not max(_), value(V).

const(0) :- country(ch), customer(office).
const(30) :- not country(ch), customer(office).
const(50) :- customer(personal).

max(10000) :- country(ch), currency(ch).
max(20000) :- country(ch), value(V), V > 1000000.

min(10) :- country(ch), type(share), value(V), V < 100.
min(10) :- country(ch), type(oblig), value(V), V < 100.
min(20) :- not country(ch), value(V), V < 200.
min(50) :- not country(ch), value(V), V >= 200, V < 500.
min(80) :- value(V), V > 500.
