"""The solver. The paper's method is these four, in the order in which to read them:

`benders.py` is the loop. `master/` chooses a day for each packet, with clingo. `days/` decides whether a day's
appointments fit. `cuts/` turns a day that fails into no-goods for the master. All of them work on `problem/`, which is
an instance in numbers.

The rest is what we add. `prover/` bounds the cost with linear programs, and `search/` finds good schedules early.
`methods/` puts the parts together, `workers/` runs them in processes, and `stages/` is a solve from start to end.
`proofs/` finds the proofs that `certify` writes. docs/glossary.md explains the terms.
"""
