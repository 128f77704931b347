% Stage 1, the configuration model. Each stable model is a suitable configuration.
%
% A relation names a set S of packages: member(S,P). Versions, Provides and architectures are resolved
% by the importer. P is a package and N a name.

% What must be there: some member of each wanted set.
wanted(S) :- user_include(S).
wanted(S) :- required(S,_).
wanted(S) :- in(P), depends(P,S).
met(S) :- in(P), member(S,P).
:- wanted(S), not met(S).

% What may be there: nothing without a justification.
justified(P) :- wanted(S), member(S,P).
justified(Q) :- in(P), recommends(P,S), member(S,Q).
{ in(P) } :- justified(P), package(P).

% What must not be there.
:- user_exclude(S), met(S).
:- forbidden(S,_), met(S).

% A package never conflicts with its own name. Counting names keeps the program linear
% when many providers conflict with the name that they provide.
opposed(S) :- conflicts(_,S).
present(S,N) :- opposed(S), member(S,P), in(P), name(P,N).
crowded(S) :- opposed(S), 2 { present(S,N) }.
:- in(P), conflicts(P,S), name(P,N), met(S), not present(S,N).
:- in(P), conflicts(P,S), crowded(S).

% One package of a name, but for Multi-Arch: same packages of one version in different architectures.
edition(N,same(V)) :- in(P), name(P,N), multiarch_same(P,V).
edition(N,P) :- in(P), name(P,N), architecture(P,_), not multiarch_same(P,_).
:- one_version(N), 2 { edition(N,_) }.
side_by_side(N,A,P) :- name(P,N), multiarch_same(P,_), architecture(P,A).
:- one_version(N), side_by_side(N,A,_), 2 { in(P) : side_by_side(N,A,P) }.

#show in/1.
