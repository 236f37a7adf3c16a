"""The search's kernel: a schedule in flat arrays, and the moves on it.

A module with a `.pxd` file beside it is compiled by Cython, and that file gives its C types. Without a compiler the
same source is interpreted. Everything is a number here, and -1 stands for none.
"""

from . import random

COMPILED = not random.__file__.endswith(".py")
