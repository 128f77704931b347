% Nothing from non-free, unless it is installed already.
:- in(P), component(P, "non-free"), not installed(P).
