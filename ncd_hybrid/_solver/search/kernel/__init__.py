"""The search's kernel: a schedule in flat arrays, and the moves on it.

Read `data.py` for the arrays, `agendas.py` and `solution.py` for a schedule, `placing.py` and `moves.py` for how it
changes, and `annealing.py` for which changes are kept. Everything is a number here, and -1 stands for none.

A module with a `.pxd` file beside it is compiled by Cython, and that file gives its C types. Without a compiler the
same source is interpreted.
"""

from . import random

COMPILED = not random.__file__.endswith(".py")
