% What configuration.lp needs where it is given only a part of a system.

% A need outside the part may be what a package is there for.
justified(P) :- wanted_elsewhere(P).

% The nearer a model is to what is installed, the likelier it is to hold outside the part too.
#heuristic in(P) : at_hand(P). [2,true]
#heuristic in(P) : package(P), not at_hand(P). [1,false]

#defined wanted_elsewhere/1.
#defined at_hand/1.
