"""An instance in numbers, as every solver sees it: its packets and rules, its cost, the rows that relax a day, and
cuts.
"""
