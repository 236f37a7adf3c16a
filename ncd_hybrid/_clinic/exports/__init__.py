"""A result in a planner's terms: timetables, calendars, a report, and reasons in words.

Importing this loads no solver.
"""

from pathlib import Path

from ..._checking.checker import barring_faults
from ..._formats.files import StrPath
from ..._model.errors import InputError
from ..._model.instance import Instance
from ..._model.result import Result
from ..._model.validation import validate
from ..explaining.explanation import Explanation
from ..replanning.renaming import with_keys
from .exports import write_exports
from .handouts import write_folder
from .timetable import Selection, timetable_of


def export(
    instance: Instance,
    result: Result,
    path: StrPath,
    *,
    patient: str | None = None,
    operator: str | None = None,
    care_unit: str | None = None,
) -> None:
    """Write a result as .xlsx, .csv, .ics, .html, .fhir.json or .json: whole, or for a patient, operator or unit."""
    _check(instance, result)
    write_exports(instance, result, [Path(path)], Selection(patient, operator, care_unit))


def write_handouts(instance: Instance, result: Result, folder: StrPath) -> list[Path]:
    """Write each patient's page, and with a calendar their .ics file. Return the files."""
    _check(instance, result)
    return write_folder(instance, result, Path(folder))


def explain(instance: Instance, result: Result, *, patient: str | None = None) -> list[Explanation]:
    """Say what stops each unscheduled packet, on each day of its window."""
    from ..explaining.explainer import explanations

    _check(instance, result)
    named = patient and timetable_of(instance, result).resolved(Selection(patient)).patient
    return explanations(instance, with_keys(instance, result), named)


def _check(instance: Instance, result: Result) -> None:
    validate(instance)
    if broken := barring_faults(instance, result):
        raise InputError("\n".join(["the result is not a valid schedule for this instance:", *broken[:10]]))
