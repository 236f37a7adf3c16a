% What the master knows of the days before any has failed.
%
% In: limit(Day,Unit,Row,Most)  weight(Row,Duration,W)  service(S,Unit,Duration), and dates.lp.

% With each duration as its own weight this is the paper's equation 7. Other weights make bin-packing rows.
:- limit(D,U,R,Most), #sum { W,P,S : service(S,U,L), weight(R,L,W), gets(P,S,D) } > Most.
