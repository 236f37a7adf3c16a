"""Weekdays and months in English, German and Italian, in full or cut short."""

import re
import unicodedata

from ..._model.clock import WEEKDAYS
from ..._model.errors import unknown
from ..._model.spelling import folded

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner februar maerz",
    "januar februar mrz",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
_WEEKDAYS = (
    "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
    "montags dienstags mittwochs donnerstags freitags samstags sonntags",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
)
_RUNS = {
    **dict.fromkeys(("weekday", "weekdays", "workdays", "working days", "wochentags"), range(5)),
    **dict.fromkeys(("weekend", "weekends", "wochenende", "fine settimana"), range(5, 7)),
    **dict.fromkeys(("daily", "every day", "taglich", "tutti i giorni", "ogni giorno"), range(7)),
}
"""Words for several weekdays. "Feriali" and "werktags" are left out, since they may or may not take in Saturday."""


def unaccented(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFD", folded(text)) if not unicodedata.combining(letter))


def month(word: str) -> int | None:
    """The month that a word names, from 1."""
    found = (_position(unaccented(word), language) for language in _MONTHS if len(word) > 2)
    return next((index + 1 for index in found if index is not None), None)


def month_name(number: int) -> str:
    return _MONTHS[0].split()[number - 1].capitalize()


def weekday_readings(word: str) -> set[int]:
    return {index for language in _WEEKDAYS if (index := _position(unaccented(word), language)) is not None}


def weekdays(text: str) -> list[int]:
    """One weekday, or several: "Mon, Wed" or "lun-ven". The first language that has all of the words is taken."""
    parts = [part.strip(" .'") for part in re.split(r"[,;/&+]| (?:and|und|e) ", unaccented(text))]
    spans = [
        re.split("[-\u2013]| (?:to|bis|al?) ", re.sub("^(?:from|von|dal?) ", "", part), maxsplit=1) for part in parts
    ]
    words = [word for span in spans for word in span if word not in _RUNS]
    language = max(_WEEKDAYS, key=lambda each: sum(_position(word, each) is not None for word in words))

    def weekday(word: str) -> int:
        if (index := _position(word, language)) is None:
            raise ValueError(unknown("weekday", word.strip(" ."), WEEKDAYS))
        return index

    found: list[int] = []
    for span in spans:
        if len(span) == 1 and span[0] in _RUNS:
            found += _RUNS[span[0]]
        else:
            first, last = weekday(span[0]), weekday(span[-1])
            found += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return list(dict.fromkeys(found))


def _position(word: str, language: str) -> int | None:
    word = word.strip(" .'")
    return next((index for index, full in enumerate(language.split()) if len(word) > 1 and full.startswith(word)), None)
