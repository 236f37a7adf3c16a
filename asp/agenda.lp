% Agendas: an operator and a time for each appointment. With dates.lp this is the monolithic program.
%
% In:  gets(Patient,Service,Day)  service(S,Unit,Duration)  shift(Day,O,Unit,From,To)  twin_shifts(Day,O1,O2)
%      may_get(Patient,Service,Day)  restricted(Patient,Service,Day)  window(Patient,Service,Day,O,First,Last)
%      apart(Patient,S1,S2,Day)  offsets(Patient,S1,S2,Day,Least,Most)  resource(Day,R,N)  uses(Patient,Service,Day,R)
% Out: with(Patient,Service,Day,O)  starts(Patient,Service,Day,T)

% The times at which an appointment can start in a shift, and in any shift.
room(P,S,D,O,From..To-L)  :- may_get(P,S,D), not restricted(P,S,D), service(S,U,L), shift(D,O,U,From,To).
room(P,S,D,O,First..Last) :- window(P,S,D,O,First,Last).
room(P,S,D,O)             :- room(P,S,D,O,_).
opening(P,S,D,T)          :- room(P,S,D,_,T).

% An appointment has one operator and one start, inside one of its windows with that operator.
{ with(P,S,D,O) : room(P,S,D,O) } = 1 :- gets(P,S,D).
{ starts(P,S,D,T) : opening(P,S,D,T) } = 1 :- gets(P,S,D).
:- with(P,S,D,O), starts(P,S,D,T), not room(P,S,D,O,T).

% It runs unbroken.
runs(P,S,D,T..T+L-1) :- starts(P,S,D,T), service(S,_,L).

% A patient has one appointment at a time.
:- runs(P,_,D,T), #count { S : runs(P,S,D,T) } > 1.

% So has an operator.
:- shift(D,O,_,From,To), T = From..To-1, #count { P,S : with(P,S,D,O), runs(P,S,D,T) } > 1.

% A resource serves no more appointments at a time than it has copies.
busy(D,R,T..T+L-1) :- uses(P,S,D,R), opening(P,S,D,T), service(S,_,L).
:- resource(D,R,N), busy(D,R,T), #count { P,S : uses(P,S,D,R), runs(P,S,D,T) } > N.

% Orders, walks and stays allow two appointments of a patient only certain offsets. Each appointment concerned is
% told by when it has started, so that bounds pass from one to the other in a step.
timed(P,S1,D;P,S2,D) :- apart(P,S1,S2,D).
last(P,S,D,T)        :- timed(P,S,D), T = #max { 0; X : opening(P,S,D,X) }.
by(P,S,D,T)          :- timed(P,S,D), starts(P,S,D,T).
by(P,S,D,T+1)        :- by(P,S,D,T), last(P,S,D,Z), T < Z.
{ way(P,S1,S2,D,Lo,Hi) : offsets(P,S1,S2,D,Lo,Hi) } = 1 :- apart(P,S1,S2,D), gets(P,S1,D), gets(P,S2,D).
later(P,S1,S2,D,Lo;P,S2,S1,D,-Hi) :- way(P,S1,S2,D,Lo,Hi).
:- later(P,S1,S2,D,N), opening(P,S1,D,T), not by(P,S1,D,T-1), last(P,S2,D,Z), T+N > Z.
:- later(P,S1,S2,D,N), opening(P,S1,D,T), not by(P,S1,D,T-1), by(P,S2,D,T+N-1).

% Redundant: a shift's appointments sum to at most its length.
:- shift(D,O,_,From,To), #sum { L,P,S : with(P,S,D,O), service(S,_,L) } > To-From.

% Redundant: of two equal shifts, the first is at least as full.
:- twin_shifts(D,O1,O2),
   #sum { L,P,S,1 : with(P,S,D,O1), service(S,_,L); -L,P,S,2 : with(P,S,D,O2), service(S,_,L) } < 0.

#show with/4.
#show starts/4.
