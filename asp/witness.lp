% For the audit, the reverse of a no-good: show a day that the cut removes.
%
% In: asked(r,C,Day) and holds(r,C,Day), from cuts.lp

#program witness(r).

:- asked(r,C,D), not holds(r,C,D).
