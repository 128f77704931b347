% The car of Soininen and Niemelä (1999), figure 1, after Mittal and Falkenhainer.

1 { pack(l); pack(dl); pack(std) } 1 :- pack.
1 { frame(conv); frame(sedan); frame(hb) } 1 :- frame.
1 { engine(s); engine(m); engine(l) } 1 :- engine.
1 { battery(s); battery(m); battery(l) } 1 :- battery.
1 { sunroof(sr1); sunroof(sr2) } 1 :- sunroof.
1 { aircond(ac1); aircond(ac2) } 1 :- aircond.
1 { glass(tinted); glass(nottinted) } 1 :- glass.
1 { opener(auto); opener(manual) } 1 :- opener.

pack.
frame.
engine.

sunroof :- pack(l).
aircond :- pack(l).
sunroof :- pack(dl).
opener :- sunroof(sr2).
aircond :- sunroof(sr1).
glass :- sunroof.
battery :- engine.
sunroof :- opener.
sunroof :- glass.
:- sunroof(sr1), opener.
:- frame(conv), sunroof.
:- battery(s), engine(s), aircond.

battery(m) :- opener(auto), aircond(ac1).
battery(l) :- opener(auto), aircond(ac2).
:- sunroof(sr1), aircond(ac2), glass(tinted).
:- pack(std), aircond(ac2).
:- pack(l), aircond(ac1).
:- pack(std), frame(conv).
