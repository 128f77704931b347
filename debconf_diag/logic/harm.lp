% The harm of a plan for an installed system. It ranks repairs, --allow-remove and the external solver's plans.
% It reads the plan as in/1, from configuration.lp or from apt. Q is an installed package.
%
% fills(P,Q): P is Q or another version of it.  successor(P,Q): P takes Q's place under another name.
% needed(O,Q): the installed O depends on or recommends Q.  advises(P,R): P has the Recommends R, which
% names(R,Q), and which option(R,P) meets.  against(P,K): to have P is harm of the kind K.

% Any harm of one level is worse than all of the levels below it.
level(vital,12).      % losing an Essential or Protected package, or apt
level(loss,11).
level(outdated,10).   % only in an upgrade: a package that is kept back
level(core,9).        % libc6 or an Essential package from another release
level(release,8).     % any package from another release
level(security,7).    % a downgrade that undoes a security update
level(downgrade,6).
level(hold,5).
level(pin,4).
level(phasing,3).
level(candidate,2).
level(removal,1).     % of something that nothing needs: no loss, but nobody asked for it
level(change,0).

stays(Q) :- in(P), fills(P,Q).
removed(Q) :- installed(Q), not stays(Q), not unwanted(Q).
succeeded(Q,P) :- successor(P,Q), in(P).
renamed(Q,P) :- succeeded(Q,P), removed(Q).
dropped(Q) :- removed(Q), not renamed(Q,_).

% A removal is a loss unless the package has a successor, or is automatic and no longer needed.
advised(R) :- advises(P,R), in(P).
followed(R) :- option(R,P), in(P).
missed(Q) :- names(R,Q), advised(R), not followed(R).
lost(Q) :- dropped(Q), not automatic(Q).
lost(Q) :- dropped(Q), missed(Q).
% What hangs on a lost package, as a desktop's programs do on its metapackage, counts as much as it does:
% whether it goes now, or with the next autoremove.
missed(Q) :- lost(O), needed(O,Q).
harm(loss,Q) :- lost(Q).
harm(loss,Q) :- automatic(Q), needed(_,Q), not renamed(Q,_), lost(O) : needed(O,Q).

harm(vital,Q) :- dropped(Q), vital(Q).
harm(hold,Q) :- removed(Q), held(Q).
harm(outdated,Q) :- dropped(Q), against(Q,outdated).
harm(K,P) :- in(P), against(P,K).
harm(removal,Q) :- dropped(Q).
harm(removal,Q) :- removed(Q), against(Q,outdated).  % better to upgrade a package than to swap it
harm(change,Q) :- removed(Q).

{ weighing }.
:~ harm(K,P), level(K,L), weighing. [1@L,K,P]
