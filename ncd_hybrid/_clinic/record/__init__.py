"""The record of a clinic that is run on the page. It holds four things, and everything else is read from them.

The clinic as stated is an instance, and `changes/` has the ways to change it. `plan.py` has the plan, `happened.py`
what happened, and `told.py` what each person was last told. `record.py` joins them, and `store.py` keeps them.
"""
