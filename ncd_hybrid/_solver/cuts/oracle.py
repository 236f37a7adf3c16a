"""The one question that core finders ask: do these items fail to fit?"""

from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeVar

from cp_models.data import Task

from ..days.days import Days

T = TypeVar("T")
T_contra = TypeVar("T_contra", contravariant=True)


class FailureTest(Protocol[T_contra]):
    def fails(self, items: Sequence[T_contra]) -> bool: ...


class Oracle(Generic[T]):
    """Asks the backend about sets of items, packets or tasks, on one day."""

    def __init__(self, days: Days, day: int, tasks: Callable[[Sequence[T]], list[Task]], effort: float) -> None:
        self._days, self._day, self._tasks, self._effort = days, day, tasks, effort

    def fails(self, items: Sequence[T]) -> bool:
        """True only if it is proved that they do not fit."""
        return bool(items) and self._days.place(self._day, self._tasks(items), self._effort)[0] is False

    def core(self, items: Sequence[T]) -> list[T]:
        """The backend's unsat core of items that fail."""
        return [items[i] for i in self._days.core(self._day, [self._tasks([item]) for item in items], self._effort)]
