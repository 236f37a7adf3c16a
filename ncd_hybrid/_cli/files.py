"""The commands that convert and make files."""

import json
from pathlib import Path
from typing import Annotated

import typer

import ncd_hybrid

from .._clinic.care.past import first_plan
from .._clinic.replanning.renaming import with_keys
from .._formats import read_rolled
from .._formats.json import native
from .._model.errors import InputError
from .._model.instance import Instance
from .._model.phrases import counted
from .._model.result import Result
from .terminal import InstanceFile, say, spare

NewInstance = Annotated[
    Path, typer.Argument(metavar="OUTPUT", help="A .json, .lp or .xlsx file, or a folder for CSV files.")
]


def read_both(instance: Path, result: Path) -> tuple[Instance, Result]:
    """Read an instance and its result. If they are given the wrong way round, the error is about the instance."""
    try:
        schedule = ncd_hybrid.read_result(result)
    except InputError:
        ncd_hybrid.read(instance)
        raise
    clinic = read_rolled(instance, first_plan(schedule))
    return clinic, with_keys(clinic, schedule)


def convert(instance: InstanceFile, output: NewInstance) -> None:
    """Write an instance in another format."""
    spare([instance], [output])
    save(ncd_hybrid.read(instance), output)


def generate(
    output: NewInstance,
    patients: int = 10,
    days: int = 30,
    care_units: int = 5,
    operators: Annotated[int, typer.Option(help="The most on a day in each care unit.")] = 4,
    seed: int = 0,
    clinic: Annotated[bool, typer.Option("--clinic", help="With a calendar and a real clinic's rules.")] = False,
    load: Annotated[float | None, typer.Option(help="With --clinic, demand over shift time. Default: 0.8.")] = None,
    staggered: Annotated[bool, typer.Option("--staggered", help="The paper's rules, with hard days.")] = False,
    grain: Annotated[int, typer.Option(help="With --staggered, how many times finer time is.")] = 1,
) -> None:
    """Draw a synthetic instance: as the paper does, or a clinic."""
    sizes = {"patients": patients, "days": days, "care_units": care_units, "operators": operators}
    save(ncd_hybrid.generate(**sizes, seed=seed, clinic=clinic, load=load, staggered=staggered, grain=grain), output)


def schema() -> None:
    """Print the JSON Schema of our instance format."""
    print(json.dumps(native.schema(), indent=2))


def save(instance: Instance, path: Path) -> None:
    ncd_hybrid.write(instance, path)
    sizes = (len(instance.patients), "patient"), (len(instance.packets), "packet"), (instance.horizon, "day")
    say([f"Wrote {path}: {', '.join(counted(*size) for size in sizes)}."])
