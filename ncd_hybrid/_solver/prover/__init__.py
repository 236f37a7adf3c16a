"""The prover: the master's problem as an integer linear program.

On an overloaded instance, a proof of optimality is a counting argument. clingo finds that hard, and an LP finds it
easy.
"""
