"""What every kind of workbook shares: the limits, and the way that filled and merged cells become a grid."""

import zipfile
from abc import abstractmethod
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..._instance.errors import InputError
from ..files import MAX_BYTES
from .cells import Cell
from .grids import Grid, cleaned, column_letters

MAX_COLUMNS, MAX_ROWS = 256, 1_048_576
MAX_MERGED = 1_000_000
MAX_PACKING, _ALWAYS_UNPACKED = 100, 4 << 20


class Filled(NamedTuple):
    """Rows and columns count from 0."""

    row: int
    column: int
    value: Cell


class Merged(NamedTuple):
    first_row: int
    last_row: int
    first_column: int
    last_column: int


class Book(Mapping[str, Grid]):
    """A sheet is read when it is asked for, so the planner's other sheets may be as large as they like."""

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self._path = path
        self._names = names

    @abstractmethod
    def contents(self, name: str) -> Iterator[Filled | Merged]: ...

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, name: str) -> Grid:
        rows: dict[int, dict[int, Cell]] = defaultdict(dict)
        merges = []
        with damage_reported(self._path):
            for item in self.contents(name):
                if isinstance(item, Merged):
                    merges.append(item)
                elif (value := cleaned(item.value)) is not None:
                    self._check_place(name, item)
                    rows[item.row][item.column] = value
        self._fill_down(name, rows, merges)
        grid: Grid = [[]] * (max(rows, default=-1) + 1)
        for number, row in rows.items():
            grid[number] = [row.get(column) for column in range(max(row) + 1)]
        return grid

    def _check_place(self, name: str, cell: Filled) -> None:
        if cell.column >= MAX_COLUMNS or not 0 <= cell.row < MAX_ROWS:
            raise InputError(
                f"{self._path}, sheet {name}, cell {column_letters(cell.column)}{cell.row + 1}: "
                f"a value past the limit of {MAX_COLUMNS} columns and {MAX_ROWS:,} rows; delete it"
            )

    def _fill_down(self, name: str, rows: dict[int, dict[int, Cell]], merges: Sequence[Merged]) -> None:
        """A name that is merged down several rows is meant for each of them that holds anything."""
        numbers = sorted(rows)
        filled = 0
        for first, last, column, last_column in merges:
            if column == last_column and (value := rows.get(first, {}).get(column)) is not None:
                below = numbers[bisect_right(numbers, first) : bisect_right(numbers, last)]
                filled += len(below)
                if filled > MAX_MERGED:
                    raise refusal(self._path, f"sheet {name} has more merged cells than the limit of {MAX_MERGED:,}")
                for number in below:
                    rows[number][column] = value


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
