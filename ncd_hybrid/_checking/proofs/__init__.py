"""The checker of proofs. It uses whole numbers only, and no solver. docs/proofs.md is the guide to it.

Read `_model/proof.py` for what a proof holds, `dates.py` and `days.py` for the rules, `rows.py` for why each row is
true, and `check.py` for how the rows give a bound.
"""
