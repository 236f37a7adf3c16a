"""Which of a file's names are new spellings of names that the clinic had."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..._model.instance import Instance
from ..._model.spelling import letters
from ..replanning.renaming import near_pairs
from .names import Name, Renaming, names_in


class Guess(NamedTuple):
    """A name has gone, and a nearly equal one has come. They are taken for the `same` or not, until a planner says."""

    kind: str
    old: str
    new: str
    same: bool


Answers = Mapping[tuple[str, str], bool]
"""Whether an (old, new) name is the same thing, as a planner has said."""


def respelling(
    old: Instance, new: Instance, answers: Answers, known: Sequence[Renaming] = ()
) -> tuple[Renaming, list[Guess]]:
    """The renaming from the old instance's names to the new one's, and the guesses in it.

    The `known` renamings lead to the spellings of other plans.
    """
    found: dict[Name, str] = {}
    guesses = []
    before, after = _by_owner(old), _by_owner(new)
    for kind, owner in sorted(before, key=lambda each: bool(each[1])):
        new_owner = owner and found.get(("pathway" if kind == "step" else "patient", "", owner), owner)
        ours, theirs = before[kind, owner], after.get((kind, new_owner), set())
        gone, come = ours - theirs, theirs - ours
        for name in sorted(gone):
            stated = [b for (a, b), same in answers.items() if same and _key(old, kind, a) == letters(name)]
            elsewhere = (renaming(kind, name, owner) for renaming in known)
            wanted = [*stated, name, *elsewhere, *_bare_name(old, new, kind, name)]
            for each in (_key(new, kind, text) for text in wanted):
                if len(alike := [other for other in come if letters(other) == each]) == 1:
                    found[kind, owner, name] = alike[0]
                    gone, come = gone - {name}, come - {alike[0]}
                    break
        for name, other in near_pairs(_unnumbered(old, kind, gone), _unnumbered(new, kind, come)):
            same = answers.get((name, other), kind == "operator" and _is_one_operator(old, name, new, other))
            if other in come and kind != "request":
                guesses.append(Guess(kind, name, other, same))
                if same:
                    found[kind, owner, name], come = other, come - {other}
    return Renaming(found), guesses


def _by_owner(instance: Instance) -> dict[tuple[str, str], set[str]]:
    names = defaultdict(set)
    for kind, owner, name in names_in(instance):
        names[kind, owner].add(name)
    return names


def _key(instance: Instance, kind: str, text: str) -> str:
    return letters(instance._patient_spelling[text] if kind == "patient" else text)


def _bare_name(old: Instance, new: Instance, kind: str, key: str) -> Iterator[str]:
    """The name that a patient goes by again once their number is taken away.

    Under another number they are someone else.
    """
    if kind == "patient" and (name := old._patients[key].name) in new._patients:
        yield name


def _unnumbered(instance: Instance, kind: str, names: set[str]) -> list[str]:
    """Those of the names that are no patient's number, since numbers that are nearly equal say nothing."""
    return [name for name in names if kind != "patient" or instance._patients[name].number is None]


def _is_one_operator(old: Instance, name: str, new: Instance, other: str) -> bool:
    """Are these two names one operator? They must work the same hours.

    Their names must not differ just in an initial or a number, as those of colleagues may.
    """

    def hours(instance: Instance, operator: str) -> set[tuple[int, int, int]]:
        return {(s.weekday, s.start, s.end) for s in instance.weekly_shifts if s.operator == operator}

    def marks(text: str) -> set[str]:
        return set(re.findall(r"\b\w\b|\d+", text.casefold()))

    return hours(old, name) == hours(new, other) and marks(name) == marks(other)
