"""How each plan came about, and what the clinic would be had one change not been made."""

import datetime
from collections.abc import Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from ..._model.errors import InputError
from ..._model.instance import Instance
from .changes import Amend, ClinicChange, Release, applied
from .names import Renaming

EntryKind = Literal["file", "fresh", "change", "return"]
"""How a plan came about: from a file, replanned or afresh; by a change on the page; or by a return."""


class Entry(NamedTuple):
    """One accepted plan. Its `changes` were made to the clinic of the plan before, or of the one that it `returns_to`.

    `clinic` is the number of its clinic's first plan. Undoing it leads to the `previous` plan. `source` is the digest
    of the file that it read, if any, and `revision` that of its result.
    """

    number: int
    clinic: int
    accepted: datetime.datetime
    kind: EntryKind
    cause: str
    note: str
    author: str
    previous: int | None
    returns_to: int | None
    takes_back: int | None
    source: str | None
    outcome: str
    revision: int
    changes: tuple[ClinicChange, ...]
    identities: Renaming


class History:
    """All the accepted plans, as entries that are numbered from 1. The last is the current plan."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries, self.latest = entries, entries[-1]
        self.lineage = self.lineage_of(self.latest)
        """The entries whose changes make up the present clinic, from its first plan on."""
        self._taken_back = _taken_back(self.lineage)

    def entry(self, number: int) -> Entry:
        if not 1 <= number <= len(self.entries):
            raise InputError(f"there is no plan {number}")
        return self.entries[number - 1]

    def lineage_of(self, entry: Entry) -> list[Entry]:
        found = [entry]
        while entry.number != entry.clinic:
            found.append(entry := self.entry(entry.returns_to or entry.number - 1))
        return found[::-1]

    @property
    def sequence(self) -> int:
        """The sequence number for the current plan's calendars.

        In a store of version 1, a fresh plan began again at 0.
        """
        earlier = max((entry.revision for entry in self.entries[:-1]), default=-1)
        return max(self.latest.revision, earlier + 1)

    @property
    def spellings(self) -> list[Renaming]:
        """A renaming from the identities to each set of names that the clinic has had, the latest first."""
        own = (entry.identities for entry in reversed(self.entries) if entry.clinic == self.latest.clinic)
        return [identities.inverse() for identities, _ in groupby(own)]

    @property
    def last_step(self) -> Entry:
        """The entry that an undo would undo. An undo is itself no step, so that several go further and further back."""
        entry = self.latest
        while entry.returns_to and entry.previous != entry.number - 1:
            entry = self.entry(entry.returns_to)
        return entry

    def can_take_back(self, entry: Entry, clinic: Instance, today: datetime.date) -> bool:
        """Is this a change on the page that still shapes the clinic? A name is corrected, and not taken back."""
        if entry.kind != "change" or entry.number in self._taken_back:
            return False
        if all(each.number != entry.number for each in self.lineage):
            return False
        if entry.takes_back:
            taken = self.entry(entry.takes_back)
            return not taken.takes_back and not self._stands(taken, clinic, today)
        return entry.identities == self.entry(entry.number - 1).identities and self._stands(entry, clinic, today)

    def _stands(self, entry: Entry, clinic: Instance, today: datetime.date) -> bool:
        """Does some part of what was asked for still shape the clinic?

        Removed pins, and details given with it, do not count.
        """
        asked = [change for change in entry.changes if not isinstance(change, Release | Amend)] or entry.changes
        renaming = entry.identities.then(self.latest.identities.inverse())
        changes = (change.renamed(renaming) for change in asked)
        return any(change.has_its_people(clinic) and change.stands(clinic, today) for change in changes)

    def without(self, number: int, first: Instance) -> Instance:
        """The clinic of the `first` plan, with every change since but this one."""
        gone = _taken_back(self.lineage, also=number)
        return applied(first, (c for entry in self.lineage if entry.number not in gone for c in entry.changes))


def _taken_back(lineage: Sequence[Entry], also: int | None = None) -> set[int]:
    """The numbers of the entries that have been taken back. Taking back can itself be taken back."""
    gone = {also} if also else set()
    for entry in reversed(lineage):
        if entry.takes_back and entry.number not in gone:
            gone.add(entry.takes_back)
    return gone
