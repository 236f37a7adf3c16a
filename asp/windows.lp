% What the master knows of time windows: it picks each appointment's operator too, though not its time.
%
% In: kind(Patient,Service,Day,K)  opens(K,O)  span_limit(Day,Row,Most)  span_weight(Row,K,O,W), and dates.lp.

% An appointment goes to a shift in which it has a window.
{ takes(P,S,D,K,O) : opens(K,O) } = 1 :- gets(P,S,D), kind(P,S,D,K).

% Those whose windows lie inside a span of one shift, or of one resource, fit into that span.
:- span_limit(D,R,Most), #sum { W,P,S : span_weight(R,K,O,W), takes(P,S,D,K,O) } > Most.
