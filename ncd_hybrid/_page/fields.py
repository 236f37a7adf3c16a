"""A form's fields, and what is typed into them read as the instance has it."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from werkzeug.datastructures import MultiDict

from .._formats.sheets import cells
from .._instance.clock import MINUTES_PER_DAY
from .._instance.errors import InputError, unknown
from .._instance.spelling import Spelling, tidy
from .._instance.validation import MAX_DAYS
from .._planning.plan import Plan
from .context import number

Options = Sequence[tuple[str, str]]
"""Each a value, and its label."""

MOST_LETTERS = 300


class Field(NamedTuple):
    """A name is one of the clinic's of that `sort`, in any letter case or spacing. A "new name" need not be.

    With `options`, which may depend on the patient, it is chosen from a list. `when` names the decisions it is for.
    """

    name: str
    label: str
    kind: Literal["name", "names", "new name", "choice", "day", "time", "end", "number", "text"]
    sort: str = ""
    required: bool = True
    hint: str = ""
    options: Callable[[Plan, str], Options] | None = None
    when: str = ""


def read_fields(fields: Sequence[Field], typed: MultiDict[str, str], plan: Plan) -> dict[str, Any]:
    """Those that are filled in. Every fault is reported at once, by its field's label."""
    values, errors = {}, []
    for field in fields:
        try:
            if texts := [text for text in typed.getlist(field.name) if tidy(text)]:
                each = [read_value(field, text, plan) for text in texts]
                values[field.name] = list(dict.fromkeys(each)) if field.kind == "names" else each[0]
            elif field.required:
                raise InputError("it needs a value")
        except (InputError, ValueError) as error:
            errors.append(f"{field.label}: {error}")
    if errors:
        raise InputError("\n".join(errors))
    return values


def read_value(field: Field, text: str, plan: Plan) -> object:
    match field.kind:
        case "day":
            return read_day(text, plan)
        case "time" | "end" if plan.clock.start_date:
            time = cells.time(text.strip())
            return time or MINUTES_PER_DAY if field.kind == "end" else time
        case "time" | "end" | "number":
            return number(text.strip())
        case "name" | "names":
            return read_name(field.sort, text, plan)
        case "new name":
            name = Spelling(plan.names[field.sort])[text]
            return name if name in plan.names[field.sort] else read_text(text)
        case "choice":
            return text
    return read_text(text)


def read_day(text: str, plan: Plan) -> int:
    if not plan.clock.start_date:
        return number(text.strip())
    try:
        day = plan.clock.number(datetime.date.fromisoformat(text.strip()))
    except ValueError:
        raise InputError(f"'{text[:40]}' is not a date of the form 2027-01-31") from None
    if abs(day) > MAX_DAYS // 2:
        raise InputError(f"{text} lies over a century from the plan; is the year right?")
    return day


def read_name(sort: str, text: str, plan: Plan) -> str:
    if (name := Spelling(plan.names[sort])[text]) not in plan.names[sort]:
        raise InputError(unknown(sort, tidy(text)[:MOST_LETTERS], plan.names[sort]))
    return name


def read_text(text: str) -> str:
    """As a sheet would read it, so that the workbook that is downloaded can be read again."""
    if len(text) > MOST_LETTERS:
        raise InputError(f"it is longer than the limit of {MOST_LETTERS} characters")
    try:
        return cells.name(cells.checked(tidy(text)))
    except ValueError:
        raise InputError(f"{text!r} could not stand in a workbook's cell; type it again") from None
