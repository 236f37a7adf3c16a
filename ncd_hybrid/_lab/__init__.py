"""The laboratory: generators of instances, campaigns of runs, the replay of days, and the page of a trace."""
