"""The problem in numbers, as every solver sees it: its days, packing rows, cuts and schedules."""
