% The cost, level by level. The three objectives and the preferences differ only in these facts.
%
% In: level(L)  miss_cost(K,L,W)  date_cost(K,Day,L,W)  visit_cost(L,W)  follow_up(F,L)  brings(F,K,Day), and
%     dates.lp. A higher L matters more.

% A follow-up that the past makes due is not met.
followed(F) :- brings(F,K,D), at(K,D).
#minimize { 1@L,unmet,F : follow_up(F,L), not followed(F) }.

% A packet goes to the private clinic.
#minimize { W@L,missed,K : miss_cost(K,L,W), not placed(K) }.

% A packet gets a day that is not the preferred one.
#minimize { W@L,dated,K : date_cost(K,D,L,W), at(K,D) }.

% A patient travels to the hospital.
#minimize { W@L,visit,P,D : visit_cost(L,W), gets(P,_,D) }.

% Every level is reported, even where nothing can cost anything.
#minimize { 0@L : level(L) }.
