% Dates: which day, if any, each packet gets.
%
% In:  horizon(H)  packet(K,Patient)  includes(K,Service)  option(K,Day)  required(K)  pinned(Patient,Service,Day)
%      interdiction(A,B,Days)  necessity(A,B,Lo,Hi)
% Out: at(K,Day)  placed(K)  gets(Patient,Service,Day)

% A packet gets at most one day of its window.
{ at(K,D) : option(K,D) } 1 :- packet(K,_).
placed(K) :- at(K,_).

% An appointment. Packets that meet on a day share it.
gets(P,S,D) :- at(K,D), packet(K,P), includes(K,S).

% Interdiction: no B for N days after A.
:- interdiction(A,B,N), gets(P,A,D), gets(P,B,E), D <= E <= D+N.

% Necessity: B does not come too soon after A ...
:- necessity(A,B,Lo,_), Lo > 0, gets(P,A,D), gets(P,B,E), D <= E < D+Lo.

% ... and it does come, unless its last day lies past the horizon.
:- necessity(A,B,Lo,Hi), gets(P,A,D), horizon(H), D+Hi <= H, not gets(P,B,E) : E = D+Lo..D+Hi.

% Promises are kept.
:- required(K), not placed(K).
:- pinned(P,S,D), not gets(P,S,D).

#show at/2.
