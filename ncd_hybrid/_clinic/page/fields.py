"""A form's fields, and what is typed into them read as the instance has it."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from werkzeug.datastructures import MultiDict

from ..._formats.sheets import cells
from ..._model.clock import MINUTES_PER_DAY
from ..._model.declaration import MAX_DAYS
from ..._model.errors import InputError, unknown
from ..._model.people import unknown_patient
from ..._model.spelling import Spelling, tidy
from ..desk.current import Current
from .context import number

MenuItems = Sequence[tuple[str, str]]
"""The items of a menu, each a value and its label."""

MOST_LETTERS = 300


class Field(NamedTuple):
    """One field of a form.

    A name is one of the clinic's of that `sort`, in any letter case or spacing, and a "new name" need not be. With
    `options`, which may depend on the patient, it is chosen from a list. `when` names the decisions that it is for. A
    field that `clears` gives None when it is sent empty.
    """

    name: str
    label: str
    kind: Literal["name", "names", "new name", "choice", "choices", "day", "date", "time", "end", "number", "text"]
    sort: str = ""
    required: bool = True
    hint: str = ""
    options: Callable[[Current, str], MenuItems] | None = None
    when: str = ""
    clears: bool = False

    def choices(self, now: Current, patient: str) -> MenuItems:
        return self.options(now, patient) if self.options else [(name, name) for name in now.of_plan.names[self.sort]]


def read_fields(fields: Sequence[Field], typed: MultiDict[str, str], now: Current) -> dict[str, Any]:
    """The values of the fields that are filled in. Every fault is reported at once, by its field's label."""
    values: dict[str, Any] = {}
    errors = []
    for field in fields:
        try:
            if texts := [text for text in typed.getlist(field.name) if tidy(text)]:
                each = [read_value(field, text, now) for text in texts]
                values[field.name] = list(dict.fromkeys(each)) if field.kind in ("names", "choices") else each[0]
            elif field.required:
                raise InputError("it needs a value")
            elif field.clears and field.name in typed:
                values[field.name] = None
        except (InputError, ValueError) as error:
            errors.append(f"{field.label}: {error}")
    if errors:
        raise InputError("\n".join(errors))
    return values


def read_value(field: Field, text: str, now: Current) -> object:
    match field.kind:
        case "day":
            return read_day(text, now)
        case "date":
            return _read_date(text)
        case "time" | "end" if now.clock.start_date:
            time = cells.time(text.strip())
            return time or MINUTES_PER_DAY if field.kind == "end" else time
        case "time" | "end" | "number":
            return number(text.strip())
        case "name" | "names":
            return read_name(field.sort, text, now)
        case "new name" if field.sort != "patient":
            known = now.of_plan.names[field.sort]
            return name if (name := Spelling(known)[text]) in known else read_text(text)
        case "new name" if now.instance._patient_spelling[text] in now.instance._patients:
            return text
        case "choices" if text not in dict(field.choices(now, "")):
            raise InputError(f"'{text[:40]}' is not one of the choices")
        case "choice" | "choices":
            return text
    return read_text(text)


def _read_date(text: str) -> datetime.date:
    try:
        date = datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"'{text[:40]}' is not a date of the form 2027-01-31") from None
    if not 1900 <= date.year <= 9000:
        raise InputError(f"{text} lies over a century from the plan; is the year right?")
    return date


def read_day(text: str, now: Current) -> int:
    day = now.clock.number(_read_date(text)) if now.clock.start_date else number(text.strip())
    if abs(day) > MAX_DAYS // 2:
        raise InputError(f"{text} lies over a century from the plan; is the year right?")
    return day


def read_name(sort: str, text: str, now: Current) -> str:
    """A patient's key, or another name as the clinic spells it."""
    known, typed = now.of_plan.names[sort], tidy(text)[:MOST_LETTERS]
    if sort == "patient":
        if (key := now.instance._patient_spelling[text]) not in now.instance._patients:
            raise InputError(unknown_patient(typed, now.instance.patients))
        return key
    if (name := Spelling(known)[text]) not in known:
        raise InputError(unknown(sort, typed, known))
    return name


def read_text(text: str) -> str:
    """A text as a sheet would read it, so that the workbook that is downloaded can be read again."""
    if len(text) > MOST_LETTERS:
        raise InputError(f"it is longer than the limit of {MOST_LETTERS} characters")
    try:
        return cells.free_text(cells.checked(tidy(text)))
    except ValueError:
        raise InputError(f"{text!r} could not stand in a workbook's cell; type it again") from None
