% Dates: which day, if any, each packet gets.
%
% In:  horizon(H)  packet(K,Patient)  includes(K,Service)  option(K,Day)  required(K)  pinned(Patient,Service,Day)
%      interdiction(A,B,Days)  necessity(A,B,Lo,Hi)  prerequisite(A,B,Lo,Hi)  had(Patient,Service,Day)
%      repeat(K,Series,Gap)
% Out: at(K,Day)  placed(K)  gets(Patient,Service,Day)  may_get(Patient,Service,Day)  may_get(Patient,Service)

% A packet gets at most one day of its window.
{ at(K,D) : option(K,D) } 1 :- packet(K,_).
placed(K) :- at(K,_).

% An appointment. Packets that meet on a day share it.
gets(P,S,D) :- at(K,D), packet(K,P), includes(K,S).

% The appointments that there could be, for the other files.
may_get(P,S,D) :- option(K,D), packet(K,P), includes(K,S).
may_get(P,S)   :- packet(K,P), includes(K,S).

% Interdiction: no B for N days after A.
:- interdiction(A,B,N), gets(P,A,D), gets(P,B,E), D <= E <= D+N.

% Necessity: B does not come too soon after A ...
:- necessity(A,B,Lo,_), Lo > 0, gets(P,A,D), gets(P,B,E), D <= E < D+Lo.

% ... and it does come, here or elsewhere, unless its last day lies past the horizon.
:- necessity(A,B,Lo,Hi), gets(P,A,D), horizon(H), D+Hi <= H,
   not gets(P,B,E) : E = D+Lo..D+Hi; not had(P,B,E) : E = D+Lo..D+Hi.

% Prerequisite: B has come before A, in the plan or in the history.
:- prerequisite(A,B,Lo,Hi), gets(P,A,D), not gets(P,B,E) : E = D-Hi..D-Lo; not had(P,B,E) : E = D-Hi..D-Lo.

% The repeats of a step keep their distance.
:- repeat(K,R,Gap), at(K,D), #count { L : repeat(L,R,_), at(L,E), D <= E < D+Gap } > 1.

% Promises are kept.
:- required(K), not placed(K).
:- pinned(P,S,D), not gets(P,S,D).

#show at/2.
