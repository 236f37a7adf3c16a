% For a master that is saved as a file: its dates in the instance's own names.
%
% In: packet_name(K,Patient,Id), and dates.lp

#show scheduled(Patient,Id,D) : at(K,D), packet_name(K,Patient,Id).
