"""The planner's commands."""

import datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

import ncd_hybrid

from .._checking.checker import barring_faults
from .._clinic.care.past import continued
from .._clinic.example import example_clinic
from .._clinic.exports.exports import write_exports
from .._clinic.exports.handouts import write_folder
from .._clinic.exports.timetable import Selection
from .._clinic.exports.wording import explanation_lines
from .._model.errors import InputError, missing_extra
from .._model.instance import Instance
from .._model.phrases import counted
from .._model.result import Result
from .._solver.settings.settings import settings_from
from .files import NewInstance, read_both, save
from .terminal import InstanceFile, ResultFile, say, spare, typed_time

OnePatient = Annotated[str | None, typer.Option(metavar="NAME", help="Only this patient.")]


def serve(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A clinic. Without one, the page offers an upload.")
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each solve; inf for never.")] = 60,
    now: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Practise at another time, such as '2027-03-01 08:00', on a copy."),
    ] = None,
) -> None:
    """Run the clinic on a page in your browser. Its plans are kept in FILE.sqlite."""
    if not all(map(find_spec, ("flask", "waitress", "openpyxl", "icalendar"))):
        raise missing_extra("the page", "clinic")
    from .._clinic.desk.tasks import load_solvers

    settings_from({"time_limit": time_limit})
    practice = None if now is None else _practice_time(now)
    load_solvers()  # on the other processor, while this one loads the page and reads the file
    from .._clinic.page.server import run

    run(file, port, not no_browser, time_limit, practice, say)


def _practice_time(text: str) -> datetime.datetime:
    try:
        time = typed_time(text)
    except ValueError:
        raise InputError(f"--now is '{text}'; write 2027-01-31, or '2027-01-31 12:00'") from None
    if not 1900 <= time.year <= 9000:
        raise InputError(f"--now is '{text}'; the year must be from 1900 to 9000")
    return time


def template(output: NewInstance) -> None:
    """Write an example clinic to edit, such as clinic.xlsx."""
    if output.is_file() or (output.is_dir() and any(output.iterdir())):
        raise InputError(f"{output}: it exists already, and may hold your work; choose another name")
    save(example_clinic(), output)


def export(
    instance: InstanceFile,
    result: ResultFile,
    output: Annotated[
        list[Path],
        typer.Option(
            "--output", "-o", metavar="FILE", help=".xlsx, .csv, .ics, .html, .fhir.json or .json. May repeat."
        ),
    ],
    patient: OnePatient = None,
    operator: Annotated[str | None, typer.Option(metavar="NAME", help="Only this operator.")] = None,
    care_unit: Annotated[str | None, typer.Option(metavar="NAME", help="Only this care unit.")] = None,
) -> None:
    """Write a result as an agenda, a calendar, a report or a FHIR Bundle."""
    spare([instance, result], output)
    write_exports(*_read_valid(instance, result), output, Selection(patient, operator, care_unit))
    say(f"Wrote {path}." for path in output)


def handouts(
    instance: InstanceFile,
    result: ResultFile,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the files go. It is made if need be.")],
) -> None:
    """Write every patient's page of appointments, and their calendar."""
    written = write_folder(*_read_valid(instance, result), folder)
    patients = {path.stem for path in written}
    say([f"Wrote {counted(len(written), 'file')} for {counted(len(patients), 'patient')} in {folder}."])


def explain(instance: InstanceFile, result: ResultFile, patient: OnePatient = None) -> None:
    """Say why each unscheduled packet was left out."""
    clinic, schedule = _read_valid(instance, result)
    say(explanation_lines(continued(clinic, schedule), ncd_hybrid.explain(clinic, schedule, patient=patient)))


def _read_valid(instance: Path, result: Path) -> tuple[Instance, Result]:
    clinic, schedule = read_both(instance, result)
    if broken := barring_faults(clinic, schedule):
        raise InputError(f"{result}: not a valid schedule for {instance}; verify lists every fault. {broken[0]}")
    return clinic, schedule
