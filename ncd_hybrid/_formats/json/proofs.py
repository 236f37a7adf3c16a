"""A proof as JSON. Its fields are those of the records in `_model/proof.py`."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from ..._model import proof as records
from ..._model.errors import unknown
from ..._model.proof import Branch, Leaf, Proof, Reason, Refutation
from ..._model.result import OBJECTIVES
from ..files import read_text
from .nodes import Node, check_header, parse

FORMAT, VERSION = "ncd-hybrid-proof", 1
MOST_BYTES = 50 << 20
_MOST_NUMBER = 2**63

_REASONS = {
    "window": records.OneDay,
    "cost": records.CostCap,
    "follow up": records.FollowUpMet,
    "pin": records.PinKept,
    "clash": records.Clash,
    "need": records.NeedMet,
    "brings": records.Brings,
    "count": records.Count,
    "shifts": records.Shifts,
    "knapsack": records.Knapsack,
    "span": records.SpanKnapsack,
    "one load": records.OneLoad,
    "covers": records.Covers,
    "core": records.Core,
    "lemma": records.Lemma,
}
"""The word by which a file names each reason for a row."""
_NAMES = {kind: name for name, kind in _REASONS.items()}


def read_proof(path: Path) -> Proof:
    document = parse(read_text(path, MOST_BYTES), path)
    check_header(document, FORMAT, VERSION)
    proof: Proof = _record(Proof, document, "format", "version")
    if proof.objective not in OBJECTIVES:
        document["objective"].fail(unknown("objective", proof.objective, OBJECTIVES))
    return proof


def _record(kind: Any, node: Node, *others: str) -> Any:
    node.only((*kind._fields, *others))
    return kind(*(read(node, name) for name, read in _fields(kind).items()))


@cache
def _fields(kind: Any) -> dict[str, Callable[[Node, str], Any]]:
    def field(hint: Any) -> Callable[[Node, str], Any]:
        if hint == str | None:
            return lambda node, name: own.name() if (own := node.get(name)) else None
        read = _reader(hint)
        return lambda node, name: read(node[name])

    return {name: field(hint) for name, hint in get_type_hints(kind).items()}


def _reader(hint: Any) -> Callable[[Node], Any]:
    """A function that reads a value of this type."""
    simple: dict[Any, Callable[[Node], Any]] = {
        int: _number,
        str: Node.name,
        tuple[int, ...]: _numbers,
        dict[int, Reason]: _rows,
        Branch | Leaf: lambda node: _record(Branch if node.get("variable") else Leaf, node),
    }
    if hint in simple:
        return simple[hint]
    if get_origin(hint) is None:
        return lambda node: _record(hint, node)
    parts = [_reader(part) for part in get_args(hint) if part is not ...]
    if get_origin(hint) is dict:
        return lambda node: {name: parts[1](value) for name, value in node.items()}
    if len(parts) == 1:
        return lambda node: tuple(map(parts[0], node.elements()))

    def fixed(node: Node) -> tuple[Any, ...]:
        if len(elements := node.elements()) != len(parts):
            node.fail(f"expected a list of {len(parts)}")
        return tuple(read(element) for read, element in zip(parts, elements, strict=True))

    return fixed


def _number(node: Node) -> int:
    if type(node.value) is not int or abs(node.value) >= _MOST_NUMBER:
        node.fail("expected a whole number of at most 63 bits")
    return node.value


def _numbers(node: Node) -> tuple[int, ...]:
    """Read a list of whole numbers. Most of a proof is such lists, so a good one is taken whole."""
    values = node.value
    if type(values) is list and set(map(type, values)) == {int} and max(map(abs, values)) < _MOST_NUMBER:
        return tuple(values)
    return tuple(map(_number, node.elements()))


def _rows(node: Node) -> dict[int, Reason]:
    rows: dict[int, Reason] = {}
    for row in node.elements():
        number, name = _number(row["row"]), row["reason"].name()
        if number in rows:
            row["row"].fail(f"an earlier row has the number {number}")
        if name not in _REASONS:
            row["reason"].fail(unknown("reason", name, _REASONS))
        rows[number] = _record(_REASONS[name], row, "row", "reason")
    return rows


def proof_text(proof: Proof) -> str:
    """A proof as JSON, with a line for each row, node and other record."""
    fields = {"format": FORMAT, "version": VERSION, **proof._asdict()}
    return _object(fields, ",\n") + "\n"


def _object(fields: dict[str, Any], between: str = ", ") -> str:
    return "{" + between.join(f"{_text(name)}: {_text(value)}" for name, value in fields.items()) + "}"


def _text(value: Any) -> str:
    if isinstance(value, Refutation):
        rows = tuple({"row": n, "reason": _NAMES[type(reason)], **reason._asdict()} for n, reason in value.rows.items())
        return _object(value._asdict() | {"rows": rows}, ",\n")
    if hasattr(value, "_asdict"):
        return _object(value._asdict())
    if isinstance(value, dict):
        return _object(value, ", " if "reason" in value else ",\n")
    if isinstance(value, tuple) and value and (isinstance(value[0], dict) or hasattr(value[0], "_asdict")):
        return "[\n" + ",\n".join(map(_text, value)) + "]"
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
