% The predicates that a user's rules may read, in the instance's own names.
%
% Every predicate in the user's file is given the prefix user_, so that none can meet one of the master's.
%
% In:  packet_name(K,Patient,Id)  patient_name(P,Name)  service_name(S,Name), and dates.lp
% Out: user_scheduled/3  user_unscheduled/2  user_appointment/3

user_scheduled(Patient,Id,D)        :- at(K,D), packet_name(K,Patient,Id).
user_unscheduled(Patient,Id)        :- packet_name(K,Patient,Id), not placed(K).
user_appointment(Patient,Service,D) :- gets(P,S,D), patient_name(P,Patient), service_name(S,Service).
