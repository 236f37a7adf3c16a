% No-goods, grounded into the living master one batch r at a time.
%
% In:  cut(r,X,Day)  condition(r,X,C), and dates.lp. A condition C is one of
%        on_day(r,C,K)
%        load(r,C,AtLeast) or own_load(r,C,Patient,AtLeast), with weighs(r,C,Service,W)
%        patients(r,C,AtLeast), with demand(r,C,M), part(r,M,Load,AtLeast) and weighs(r,Load,Service,W)
%      A load that is exclusive(r,C) counts only the appointments among(r,C,Patient,Service).
%      Price cuts are at_least(r,X,N), date_price(r,X,K,Day,W) and appointment_price(r,X,Patient,Service,Day,W).
% Out: holds(r,C,Day)

#program conditions(r).

asked(r,C,D) :- cut(r,X,D), condition(r,X,C).

% A packet is on the day.
holds(r,C,D) :- asked(r,C,D), on_day(r,C,K), at(K,D).

% The day's appointments, or one patient's, reach a weight.
counts(r,C,P,S,W) :- weighs(r,C,S,W), among(r,C,P,S).
counts(r,C,P,S,W) :- weighs(r,C,S,W), not exclusive(r,C), not own_load(r,C,_,_), may_get(P,S).
counts(r,C,P,S,W) :- weighs(r,C,S,W), not exclusive(r,C), own_load(r,C,P,_).
holds(r,C,D) :- asked(r,C,D), load(r,C,N),       #sum { W,P,S : counts(r,C,P,S,W), gets(P,S,D) } >= N.
holds(r,C,D) :- asked(r,C,D), own_load(r,C,P,N), #sum { W,S   : counts(r,C,P,S,W), gets(P,S,D) } >= N.

% Enough patients, whoever they are, meet one of some demands: they reach every load that is part of it.
wanted(r,M,D)    :- asked(r,C,D), demand(r,C,M).
may(r,M,P,D)     :- wanted(r,M,D), part(r,M,L,_), counts(r,L,P,S,_), may_get(P,S,D).
reaches(r,L,P,D) :- may(r,M,P,D), part(r,M,L,N), #sum { W,S : counts(r,L,P,S,W), gets(P,S,D) } >= N.
meets(r,M,P,D)   :- may(r,M,P,D), reaches(r,L,P,D) : part(r,M,L,_).
holds(r,C,D)     :- asked(r,C,D), patients(r,C,N), #count { P : demand(r,C,M), meets(r,M,P,D) } >= N.

#program nogoods(r).

% Not all of a cut's conditions hold on any of its days.
:- cut(r,X,D), holds(r,C,D) : condition(r,X,C).

#program prices(r).

% Price cuts: the prices of some dates and appointments come to enough.
:- at_least(r,X,N), #sum { W,K,D   : date_price(r,X,K,D,W), at(K,D);
                           W,P,S,D : appointment_price(r,X,P,S,D,W), gets(P,S,D) } < N.
