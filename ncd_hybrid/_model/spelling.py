"""Names that differ only in letter case or spacing are one name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", re.sub("[\0\u200b\ufeff\u200e\u200f]", "", text)).split())


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


class Spelling(dict[str, str]):
    """The known spelling of any name. A name that is like none of them, or like several, stays as it is."""

    def __init__(self, known: Iterable[str]) -> None:
        super().__init__((name, name) for name in known)
        self._alike = defaultdict(list)
        for name in self:
            self._alike[letters(name)].append(name)

    def __missing__(self, name: str) -> str:
        alike = self._alike.get(letters(name), ())
        self[name] = alike[0] if len(alike) == 1 else name
        return self[name]


def letters(name: str) -> str:
    return folded(name).replace(" ", "")


def natural(name: str) -> list[str]:
    """A key under which Patient 9 sorts before Patient 10, and an accent does not send a name to the end."""
    letters = unicodedata.normalize("NFD", name.casefold())
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", letters)]
