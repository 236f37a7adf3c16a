"""The outcome of each run of a campaign, and the file that keeps them."""

import hashlib
import json
import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar

from ..._formats.files import make_folder, read_bytes
from ..._formats.json.nodes import Node, check_header
from ..._model.errors import InputError

FORMAT, VERSION, FILE = "ncd-hybrid-benchmark", 2, "rows.jsonl"
_ONLY_IN_VERSION_2 = ("price_cuts", "instance_set")


@dataclass(frozen=True, kw_only=True)
class RunRow:
    """One run. `question` is a digest of its instance, objective and rules, and `fingerprint` of the whole run."""

    instance: str
    configuration: str
    seed: int
    question: str
    fingerprint: str
    options: dict[str, Any]
    time_limit: float
    memory_limit: int
    patients: int
    days: int
    services: int
    status: str
    message: str = ""
    seconds: float = 0.0
    peak_mb: int = 0
    cost: list[int] | None = None
    bound: list[int] | None = None
    found_by: str | None = None
    proved_by: str | None = None
    rounds: int = 0
    cuts: int = 0
    mean_cut_size: float = 0.0
    phases: dict[str, float] = field(default_factory=dict)
    history: list[dict[str, Any]] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    hardware: dict[str, Any] = field(default_factory=dict)
    price_cuts: int = 0
    instance_set: str = ""

    @property
    def proved(self) -> bool:
        return self.status == "optimal"

    @property
    def charged_seconds(self) -> float:
        """The time that the run counts as in a mean, which is its limit unless it is proved."""
        return self.seconds if self.proved else self.time_limit

    @property
    def key(self) -> tuple[str, str, int]:
        return self.instance, self.configuration, self.seed


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def question(instance_digest: str, objective: str, rules: str | None) -> str:
    return digest([instance_digest, objective, rules])


class _Planned(Protocol):
    @property
    def row(self) -> RunRow: ...


T = TypeVar("T", bound=_Planned)
AnyRow = TypeVar("AnyRow")


def read_rows(folder: Path) -> list[RunRow]:
    """The rows in a campaign's folder. A last line without its newline was cut off by a kill, and does not count."""
    path, rows = folder / FILE, []
    for number, line in enumerate(read_bytes(path).split(b"\n")[:-1], 1):
        try:
            if line.strip():
                check_header(Node(values := json.loads(line), path, f"line {number}"), FORMAT, VERSION)
                rows.append(
                    RunRow(**{name: value for name, value in values.items() if name not in ("format", "version")})
                )
        except (ValueError, TypeError) as error:
            raise InputError(f"{path}, line {number}: not a row of a campaign ({error}); remove the line") from None
    return rows


class RowFile:
    """A campaign's file of rows.

    One campaign holds it at a time, and each row is on the disk before the next is taken.
    """

    def __init__(self, folder: Path) -> None:
        make_folder(folder)
        self._path = folder / FILE
        try:
            self._file = self._path.open("ab", buffering=0)
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None
        try:
            self._lock()
            self._saved = {row.key: row for row in read_rows(folder)}
        except InputError:
            self._file.close()
            raise
        self._file.truncate(read_bytes(self._path).rfind(b"\n") + 1)

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self._path}: another campaign is writing to it") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def rows(self) -> list[RunRow]:
        """The rows that the file had when it was opened."""
        return list(self._saved.values())

    def missing(self, trials: Sequence[T]) -> list[T]:
        for row in (trial.row for trial in trials):
            if row.key in self._saved and self._saved[row.key].fingerprint != row.fingerprint:
                raise InputError(
                    f"{self._path}: it holds '{row.configuration}' on {row.instance} with other options, limits or "
                    "data; rename the configuration, or choose another --output"
                )
        return [trial for trial in trials if trial.row.key not in self._saved]

    def append(self, row: RunRow) -> None:
        """Write a row, in the lowest format version that holds it."""
        values = {name: value for name, value in asdict(row).items() if value or name not in _ONLY_IN_VERSION_2}
        version = 2 if any(name in values for name in _ONLY_IN_VERSION_2) else 1
        line = f"{json.dumps({'format': FORMAT, 'version': version, **values})}\n".encode()
        try:
            while line:
                line = line[self._file.write(line) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None


def contradictions(rows: Sequence[RunRow]) -> Iterator[str]:
    """A line for each instance on which one run's bound lies above another's checked schedule."""
    answered = defaultdict(list)
    for row in rows:
        if row.cost is not None and row.bound is not None:
            answered[row.question].append(row)
    for same in answered.values():
        best, boldest = min(same, key=lambda row: row.cost or []), max(same, key=lambda row: row.bound or [])
        if (boldest.bound or []) > (best.cost or []):
            yield (
                f"CONTRADICTION on {best.instance}: '{boldest.configuration}' proves that nothing beats "
                f"{boldest.bound}, but '{best.configuration}' has a valid schedule of cost {best.cost}"
            )


def by_configuration(rows: Sequence[RunRow]) -> dict[str, list[RunRow]]:
    return grouped(rows, lambda row: row.configuration)


def by_instance(rows: Sequence[RunRow]) -> dict[str, list[RunRow]]:
    return grouped(rows, lambda row: row.instance)


def grouped(rows: Sequence[AnyRow], key: Callable[[AnyRow], str]) -> dict[str, list[AnyRow]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)
