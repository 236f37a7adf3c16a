"""Ways to find cores. Each takes items that are known to fail, and returns subsets of them that fail too.

A check that runs out of effort counts as "may fit", so a core is always proved, and minimal unless one ran out.
"""

from collections import deque
from collections.abc import Callable

from .oracle import FailureTest, Oracle, T

_MOST_CORES, _MOST_BRANCHES = 8, 40


def whole_day(items: list[T], oracle: Oracle[T]) -> list[list[T]]:
    """The paper's no-good: all of the day's packets."""
    return [items]


def raw(items: list[T], oracle: Oracle[T]) -> list[list[T]]:
    """The backend's own unsat core, which need not be minimal."""
    return [oracle.core(items)]


def deletion(items: list[T], oracle: FailureTest[T]) -> list[list[T]]:
    """Leave out each item in turn, for good if the rest still fails."""
    core = items
    for item in items:
        if oracle.fails(rest := [other for other in core if other != item]):
            core = rest
    return [core]


def quickxplain(items: list[T], oracle: FailureTest[T]) -> list[list[T]]:
    """Junker's divide and conquer: find what each half must add to the rest."""

    def needed(base: list[T], candidates: list[T], base_grew: bool) -> list[T]:
        if base_grew and oracle.fails(base):
            return []
        if len(candidates) == 1:
            return candidates
        left, right = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_right = needed(base + left, right, True)
        return needed(base + from_right, left, bool(from_right)) + from_right

    return [needed([], items, False)]


def disjoint(items: list[T], oracle: Oracle[T]) -> list[list[T]]:
    """Shrink the backend's core, set it aside, and repeat while the rest fails."""
    cores: list[list[T]] = []
    while len(cores) < _MOST_CORES and (not cores or oracle.fails(items)):
        cores += deletion(oracle.core(items), oracle)
        items = [item for item in items if item not in cores[-1]]
    return cores


def enumeration(items: list[T], oracle: Oracle[T]) -> list[list[T]]:
    """Reiter's hitting-set tree, breadth first and under a budget: another core lacks some item of each known one."""
    cores: list[list[T]] = []
    branches: deque[list[T]] = deque([[]])
    for _ in range(_MOST_BRANCHES):
        if not branches or len(cores) == _MOST_CORES:
            break
        left_out = branches.popleft()
        core = next((core for core in cores if not any(item in core for item in left_out)), None)
        if core is None:
            rest = [item for item in items if item not in left_out]
            if left_out and not oracle.fails(rest):
                continue
            (core,) = deletion(oracle.core(rest), oracle)
            cores.append(core)
        branches.extend([*left_out, item] for item in core)
    return cores


FINDERS: dict[str, Callable[[list[int], Oracle[int]], list[list[int]]]] = {
    "day": whole_day,
    "raw": raw,
    "deletion": deletion,
    "quickxplain": quickxplain,
    "minimal": disjoint,
    "enumerate": enumeration,
}
