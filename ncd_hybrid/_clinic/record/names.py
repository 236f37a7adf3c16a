"""New spellings of names, and the identities that outlast them.

Whatever has a name has an identity: the name under which the record first knew it. Each plan has a `Renaming` from
its own names to those identities, which is empty until a name is corrected.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..._model.instance import REFERENCES, Instance
from ..._model.validation import known_names

Name = tuple[str, str, str]
"""A name, as its kind, its owner and its text. A step is owned by its pathway, and a request by its patient."""

_OWNER = {"step": "pathway", "request": "patient"}
_STAFF = {"care_unit": "care unit", "operator": "operator"}
NAMING: dict[str, dict[str, str]] = REFERENCES | {
    "services": {"name": "service", "care_unit": "care unit"},
    "steps": {"pathway": "pathway", "services": "service"},
    "weekly_shifts": _STAFF,
    "dated_shifts": _STAFF,
}
"""For each table, the kind of name that each field holds. A patient's own row is not renamed, but edited."""


@dataclass(frozen=True)
class Renaming:
    """The new spelling of some names. Every other name stays as it is."""

    names: Mapping[Name, str] = field(default_factory=dict)

    def __call__(self, kind: str, name: str, owner: str = "") -> str:
        return self.names.get((kind, owner, name), name) if self.names else name

    def packet(self, patient: str, packet: str) -> str:
        """A packet's new id. That of a repeat is made of its pathway, round, step and number."""
        if not self._of_packets:
            return packet
        if ("request", patient, packet) in self.names:
            return self.names["request", patient, packet]
        stem, _, number = packet.rpartition("/")
        for pathway in self._pathways if number.isdecimal() else ():
            if stem.startswith(f"{pathway}/"):
                round_name, _, step = stem.removeprefix(f"{pathway}/").partition("/")
                return f"{self('pathway', pathway)}/{round_name}/{self('step', step, pathway)}/{number}"
        return packet

    @cached_property
    def _of_packets(self) -> bool:
        return any(kind in ("pathway", "step", "request") for kind, _, _ in self.names)

    @cached_property
    def _pathways(self) -> list[str]:
        """The pathways that have a new name or a renamed step, the longest first."""
        found = {owner or name for kind, owner, name in self.names if kind in ("pathway", "step")}
        return sorted(found, key=len, reverse=True)

    def inverse(self, mark: str = "former") -> "Renaming":
        """The renaming that leads back.

        A name that has been given up leads to one with the `mark`, which is nobody else's.
        """
        keys = {key: self.of(key) for key in self.names}
        back = {(*new[:2], old[2]): f"{old[2]} ({mark})" for old, new in keys.items()}
        return Renaming(back | {new: old[2] for old, new in keys.items()})

    def then(self, other: "Renaming") -> "Renaming":
        back = self.inverse()
        both = {key: other.of(self.of(key))[2] for key in (*self.names, *map(back.of, other.names))}
        return Renaming({key: name for key, name in both.items() if name != key[2]})

    def of(self, key: Name) -> Name:
        kind, owner, name = key
        return kind, owner and self(_OWNER[kind], owner), self(kind, name, owner)

    def row(self, table: str, row: Any) -> Any:
        """A row of one of an instance's tables, under the new names."""
        new: dict[str, Any] = {}
        for column, kind in NAMING.get(table, {}).items() if self.names else ():
            names = getattr(row, column)
            new[column] = (
                tuple(self(kind, n) for n in names) if isinstance(names, tuple) else names and self(kind, names)
            )
        if new and table == "steps":
            new["name"] = self("step", row.name, row.pathway)
        elif new and table == "single_packets":
            new["id"] = self("request", row.id, row.patient)
        elif new and table == "decisions":
            new["packet"] = self.packet(row.patient, row.packet)
        return replace(row, **new) if new else row

    def tables(self, instance: Instance) -> dict[str, Any]:
        """Those of the instance's tables that hold names, under the new names."""
        return {table: tuple(self.row(table, row) for row in getattr(instance, table)) for table in NAMING}


def names_in(instance: Instance) -> set[Name]:
    return {
        *((kind, "", name) for kind, names in known_names(instance).items() for name in names),
        *(("step", step.pathway, step.name) for step in instance.steps),
        *(("request", packet.patient, packet.id) for packet in instance.single_packets),
    }


def identities_after(identities: Renaming, renaming: Renaming, plan: int) -> Renaming:
    """The identities after a renaming, in which each new name takes over the old one's.

    Whoever has an old name from this plan on is someone new.
    """
    return renaming.inverse(f"from plan {plan}").then(identities)
