"""The local replan, which mends what a change broke and improves nothing else. It proves nothing.

`impact.py` says what the change may have touched. `survey.py` finds what it did break there, and what it has made room
for. `scope.py` widens that to the packets that may make way, and `search/mending.py` anneals those. Each step puts only
an excerpt of the clinic into numbers, so the work follows the size of the change. `replan.py` joins the steps.
"""
