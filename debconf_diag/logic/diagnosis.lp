% Stage 2, the diagnostic model. It has exactly one stable model, and runs on the facts of the causes.
%
% It takes in every alternative that is needed and exists, and nothing that is merely recommended.
% lacks(S,M): the alternative M of the set S names no package. rivals(P,Q): two of one name cannot coexist.

wanted(S) :- user_include(S).
wanted(S) :- required(S,_).
wanted(S) :- in(P), depends(P,S).
in(P) :- wanted(S), member(S,P), package(P).

% The error set.
missing(M) :- wanted(S), lacks(S,M).
conflict(P,Q) :- in(P), conflicts(P,S), member(S,Q), in(Q), name(P,N), not name(Q,N).
conflict(P,Q) :- in(P), in(Q), rivals(P,Q).
conflict(P,user_exclude) :- in(P), member(S,P), user_exclude(S).
conflict(P,Why) :- in(P), member(S,P), forbidden(S,Why).

% The problem set.
option(S,P) :- member(S,P).
option(S,M) :- lacks(S,M).
needs_reason(M) :- missing(M).
needs_reason(P) :- conflict(P,_).
needs_reason(Q) :- conflict(_,Q), package(Q).
needs_reason(P) :- needs(P,_).

% The explanation set.
user_selected(P) :- needs_reason(P), option(S,P), user_include(S).
required_by(P,Why) :- needs_reason(P), option(S,P), required(S,Why).
needs(P,Q) :- in(P), depends(P,S), option(S,Q), needs_reason(Q).

#show missing/1. #show conflict/2.
#show needs_reason/1.
#show user_selected/1. #show required_by/2. #show needs/2.
