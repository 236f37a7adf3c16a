"""What a failed day teaches the master.

A finder gives a core: a subset of the day's packets that still does not fit. A lift carries that over to other days,
patients and services. docs/cuts.md has examples.
"""
