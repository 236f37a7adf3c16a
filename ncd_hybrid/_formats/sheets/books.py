"""What every kind of workbook shares: the limits, and the way that filled and merged cells become a grid."""

import warnings
import zipfile
from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..._model.errors import InputError
from ..files import MAX_BYTES
from .cells import Cell
from .grids import Grid, cleaned, column_letters

MAX_COLUMNS, MAX_ROWS = 256, 1_048_576
MAX_MERGED = 1_000_000
MAX_PACKING, _ALWAYS_UNPACKED = 100, 4 << 20
_MOST_DOUBTS = 5

CellsByRow = dict[int, dict[int, Cell]]


class Filled(NamedTuple):
    """A cell that holds something, with its row and column, which count from 0."""

    row: int
    column: int
    value: Cell


class MergedCells(NamedTuple):
    first_row: int
    last_row: int
    first_column: int
    last_column: int


class Book(Mapping[str, Grid]):
    """A workbook.

    A sheet is read only when it is asked for, so the planner's other sheets may be as large as they like.
    """

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self._path = path
        self._names = names
        self._doubts: Counter[str] = Counter()

    @abstractmethod
    def contents(self, name: str) -> Iterator[Filled | MergedCells]: ...

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, name: str) -> Grid:
        rows: CellsByRow = defaultdict(dict)
        merges = []
        with damage_reported(self._path):
            for item in self.contents(name):
                if isinstance(item, MergedCells):
                    merges.append(item)
                elif (value := cleaned(item.value)) is not None:
                    self._check_place(name, item)
                    rows[item.row][item.column] = value
        self._unmerge(name, rows, merges)
        grid: Grid = [[]] * (max(rows, default=-1) + 1)
        for number, row in rows.items():
            grid[number] = [row.get(column) for column in range(max(row, default=-1) + 1)]
        return grid

    def _check_place(self, name: str, cell: Filled) -> None:
        if cell.column >= MAX_COLUMNS or not 0 <= cell.row < MAX_ROWS:
            raise InputError(
                f"{self._path}, sheet {name}, cell {column_letters(cell.column)}{cell.row + 1}: "
                f"a value past the limit of {MAX_COLUMNS} columns and {MAX_ROWS:,} rows; delete it"
            )

    def _unmerge(self, name: str, rows: CellsByRow, merges: Sequence[MergedCells]) -> None:
        """Undo merged cells. A merge shows its first cell, which is meant for each of its rows that holds anything."""
        numbers = sorted(rows)
        firsts: dict[int, int] = {}
        """For each column, the first row in which both it and the one before are filled."""
        for number in reversed(numbers if merges else ()):
            firsts |= {column: number for column in rows[number] if column - 1 in rows[number]}
        visited = 0
        for first, last, column, last_column in merges:
            value = rows.get(first, {}).get(column)
            if value is not None and last_column > column and firsts.get(column + 1, first) < first:
                cause = f"it is merged across columns, and is read for column {column_letters(column)} alone"
                self.doubt(name, first, column, cause)
            for number in numbers[bisect_left(numbers, first) : bisect_right(numbers, last)]:
                row, visited = rows[number], visited + 1
                if visited > MAX_MERGED:
                    raise refusal(self._path, f"sheet {name} has more merged cells than the limit of {MAX_MERGED:,}")
                for covered in [c for c in row if column <= c <= last_column and (number, c) != (first, column)]:
                    if (hidden := row.pop(covered)) != value:
                        self.doubt(name, number, covered, f"'{hidden}' is hidden under a merged cell, so it is ignored")
                if row and value is not None:
                    row[column] = value

    def doubt(self, name: str, row: int, column: int, cause: str) -> None:
        """Warn of the first few cells of a sheet."""
        self._doubts[name] += 1
        if self._doubts[name] <= _MOST_DOUBTS:
            more = "; others like it are not listed" if self._doubts[name] == _MOST_DOUBTS else ""
            warnings.warn(
                f"{self._path}, sheet {name}, cell {column_letters(column)}{row + 1}: {cause}{more}", stacklevel=1
            )


def refusal(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: {cause}; copy the tables into a new workbook")


def check_packing(archive: zipfile.ZipFile, size: int, path: Path) -> None:
    unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > MAX_BYTES:
        raise refusal(path, f"unpacked, it is larger than the limit of {MAX_BYTES >> 30} GiB")
    if unpacked > _ALWAYS_UNPACKED + MAX_PACKING * size:
        raise refusal(path, f"it unpacks to more than the limit of {MAX_PACKING} times its size")


@contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged file raises whatever its damage leads to
        raise InputError(f"{path}: not a workbook that can be read ({error}); save it again as .xlsx") from None
