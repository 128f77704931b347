% Constraints that a question can switch off. With switch(N,C), the fact C holds only while cited(N) does.
% Given as facts, they are grounded sooner than with a rule for each.

{ cited(N) } :- switch(N,_).
depends(P,S)    :- switch(N,depends(P,S)), cited(N).
recommends(P,S) :- switch(N,recommends(P,S)), cited(N).
conflicts(P,S)  :- switch(N,conflicts(P,S)), cited(N).
one_version(M)  :- switch(N,one_version(M)), cited(N).
user_include(S) :- switch(N,user_include(S)), cited(N).
user_exclude(S) :- switch(N,user_exclude(S)), cited(N).
required(S,K)   :- switch(N,required(S,K)), cited(N).
forbidden(S,K)  :- switch(N,forbidden(S,K)), cited(N).

#defined switch/2.
