"""An instance in numbers, as every solver sees it: packets, rules, the cost, the rows that relax a day, and cuts."""
