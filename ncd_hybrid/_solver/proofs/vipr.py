"""A proof's arithmetic as VIPR 1.0, the format of Cheung, Gleixner and Steffy for certificates of integer programs.

Each level is one certificate, which shows that the level's rows have no solution in whole numbers. It takes the rows
as given, so it cannot say that they are true of the instance.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ..._checking.proofs.check import LevelRows
from ..._model.proof import Branch, Leaf, Lemma, Refutation, Tree


class _Constraint(NamedTuple):
    """A constraint as VIPR has it. The sense is "L" for at most, "G" for at least, or "E" for equal."""

    terms: Mapping[str, int]
    sense: str
    side: int


_Bounds = dict[tuple[str, str], int]
"""For each variable and sense, the index of the constraint that bounds it most tightly."""

_FALSE = _Constraint({}, "L", -1)


def vipr_text(level: Refutation, checked: LevelRows) -> str:
    return _Certificate(level, checked).text()


class _Certificate:
    """One level's certificate. Its bounds and rows are given, and its lemmas and leaves are derived from them."""

    def __init__(self, level: Refutation, checked: LevelRows) -> None:
        lemmas = {number: reason for number, reason in level.rows.items() if isinstance(reason, Lemma)}
        nodes = [*level.tree, *(node for lemma in lemmas.values() for node in lemma.tree)]
        variables = {name for row in checked.rows.values() for name in row.terms}
        variables.update(node.variable for node in nodes if isinstance(node, Branch))
        self._columns = {name: column for column, name in enumerate(sorted(variables))}
        self._constraints: list[_Constraint] = []
        self._derivations: dict[int, str] = {}
        self._bounds: _Bounds = {}
        for name in self._columns:
            self._bounds[name, "G"] = self._add(_Constraint({name: 1}, "G", 0))
            self._bounds[name, "L"] = self._add(_Constraint({name: 1}, "L", checked.upper.get(name, 1)))
        self._index = {
            number: self._add(_Constraint(terms, "E" if exact else "L", most))
            for number, (terms, most, exact) in checked.rows.items()
            if number not in lemmas
        }
        self._names = {index: f"row{number}" for number, index in self._index.items()}
        for number, lemma in lemmas.items():
            holds, fails = self._cases(dict(lemma.terms), lemma.most)
            self._index[number] = fails
            refuted = self._refute(lemma.tree)
            self._index[number] = self._add(self._constraints[holds], f"uns {holds} {holds} {refuted} {fails}")
        self._refute(level.tree)

    def _add(self, constraint: _Constraint, derivation: str | None = None) -> int:
        """Add a derived constraint, and return its index."""
        if derivation:
            self._derivations[len(self._constraints)] = derivation
        self._constraints.append(constraint)
        return len(self._constraints) - 1

    def _cases(self, terms: Mapping[str, int], most: int) -> tuple[int, int]:
        return self._add(_Constraint(terms, "L", most), "asm"), self._add(_Constraint(terms, "G", most + 1), "asm")

    def _refute(self, tree: Tree) -> int:
        """Derive a tree's contradiction, and return its index.

        `path` has each open branching's cases, and its refuted sides.
        """
        waiting = [self._bounds]
        path: list[tuple[int, int, list[int]]] = []
        for node in tree:
            bounds = waiting.pop()
            if isinstance(node, Branch):
                down, up = self._cases({node.variable: 1}, node.most)
                waiting += [{**bounds, (node.variable, "G"): up}, {**bounds, (node.variable, "L"): down}]
                path.append((down, up, []))
                continue
            refuted = self._leaf(node, bounds)
            while path and path[-1][2]:
                down, up, (first,) = path.pop()
                refuted = self._add(_FALSE, f"uns {first} {down} {refuted} {up}")
            if path:
                path[-1][2].append(refuted)
        return refuted

    def _leaf(self, leaf: Leaf, bounds: _Bounds) -> int:
        """Derive a leaf's contradiction. VIPR wants the bounds that cancel the left side to be listed with the rows."""
        multipliers: dict[int, int] = defaultdict(int)
        left: dict[str, int] = defaultdict(int)
        for number, multiplier in zip(leaf.rows, leaf.multipliers, strict=True):
            terms, sense, _ = self._constraints[index := self._index[number]]
            signed = -multiplier if sense == "G" else multiplier
            multipliers[index] += signed
            for name, coefficient in terms.items():
                left[name] += signed * coefficient
        for name, coefficient in left.items():
            multipliers[bounds[name, "G" if coefficient > 0 else "L"]] -= coefficient
        return self._add(_FALSE, f"lin {_sparse(multipliers)}")

    def _line(self, index: int) -> str:
        terms, sense, side = self._constraints[index]
        vector = _sparse({self._columns[name]: coefficient for name, coefficient in terms.items()})
        line = f"{self._names.get(index, f'c{index}')} {sense} {side} {vector}"
        return f"{line} {{ {self._derivations[index]} }} -1" if index in self._derivations else line

    def text(self) -> str:
        constraints, count = list(map(self._line, range(len(self._constraints)))), len(self._columns)
        given = len(constraints) - len(self._derivations)
        lines = [
            *("VER 1.0", f"VAR {count}", *(name.replace(" ", "_") for name in self._columns)),
            *(f"INT {count}", " ".join(map(str, range(count))), "OBJ min", "0"),
            *(f"CON {given} {2 * count}", *constraints[:given], "RTP infeas", "SOL 0"),
            *(f"DER {len(self._derivations)}", *constraints[given:]),
        ]
        return "\n".join(lines) + "\n"


def _sparse(vector: Mapping[int, int]) -> str:
    entries = [f"{index} {value}" for index, value in sorted(vector.items()) if value]
    return " ".join([str(len(entries)), *entries])
