% Agendas: an operator and a time for each appointment. With dates.lp this is the monolithic program.
%
% In:  gets(Patient,Service,Day)  service(S,Unit,Duration)  shift(Day,O,Unit,From,To)  twin_shifts(Day,O1,O2)
%      barred(Patient,Service,Day,O)  fixed_start(Patient,Service,Day,T)
% Out: with(Patient,Service,Day,O)  starts(Patient,Service,Day,T)

% The times at which a service can start in a shift, and in any shift.
room(S,D,O,From..To-L) :- service(S,U,L), shift(D,O,U,From,To), gets(_,S,D).
room(S,D,O)            :- room(S,D,O,_).
opening(S,D,T)         :- room(S,D,_,T).

% An appointment has one operator and one start, inside that operator's shift.
{ with(P,S,D,O) : room(S,D,O), not barred(P,S,D,O) } = 1 :- gets(P,S,D).
{ starts(P,S,D,T) : opening(S,D,T) } = 1 :- gets(P,S,D).
:- with(P,S,D,O), starts(P,S,D,T), not room(S,D,O,T).
:- fixed_start(P,S,D,T), gets(P,S,D), not starts(P,S,D,T).

% It runs unbroken.
runs(P,S,D,T..T+L-1) :- starts(P,S,D,T), service(S,_,L).

% A patient has one appointment at a time.
:- runs(P,_,D,T), #count { S : runs(P,S,D,T) } > 1.

% So has an operator.
:- shift(D,O,_,From,To), T = From..To-1, #count { P,S : with(P,S,D,O), runs(P,S,D,T) } > 1.

% Redundant: a shift's appointments sum to at most its length.
:- shift(D,O,_,From,To), #sum { L,P,S : with(P,S,D,O), service(S,_,L) } > To-From.

% Redundant: of two equal shifts, the first is at least as full.
:- twin_shifts(D,O1,O2),
   #sum { L,P,S,1 : with(P,S,D,O1), service(S,_,L); -L,P,S,2 : with(P,S,D,O2), service(S,_,L) } < 0.

#show with/4.
#show starts/4.
