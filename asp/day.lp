% One day as a subproblem, on top of agenda.lp. The day's number is 0, and each task is a service of its own.
%
% In:  task(Patient,Task)  member(Group,Task)  twin_tasks(Task1,Task2)
% Out: assumed(Group), for the solver to assume and to blame  gets(Patient,Task,0)

% A task takes place if it is in no group, or in one that is assumed.
may_get(P,S,0) :- task(P,S).
{ assumed(G) } :- member(G,_).
gets(P,S,0) :- task(P,S), not member(_,S).
gets(P,S,0) :- task(P,S), member(G,S), assumed(G).

% Redundant: of two patients with the same demands, the first starts no later.
started(S,T) :- twin_tasks(S,_), starts(P,S,0,T0), opening(P,S,0,T), T0 <= T.
:- twin_tasks(S1,S2), starts(_,S2,0,T), not started(S1,T).
