"""The parts of a run that are saved for other solvers: its master, and the days that it asked about."""

from collections.abc import Sequence
from pathlib import Path

from ..._formats.files import check_writable, write_atomically
from ..._model.errors import InputError
from ..days.saved import make_days_folder, write_days
from ..master.program import master_program
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.levels import Cost
from ..prover.mps import master_mps
from ..settings.settings import Settings
from ..workers.context import Job
from ..workers.log import Log
from ..workers.messages import Warned


def check_saving(settings: Settings) -> None:
    """Raise now if a part could not be saved, and not after a long solve."""
    for path in map(Path, settings.save_master):
        if path.suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"{path}: the extension chooses the master's format, and must be .lp or .mps")
        if settings.method.startswith("monolithic"):
            raise InputError(f"--save-master: --method {settings.method} has no master")
        if settings.rules and path.suffix.lower() == ".mps":
            raise InputError(f"{path}: --rules are ASP, which MPS cannot hold; save the master as .lp")
        check_writable(path)
    if settings.save_days:
        make_days_folder(Path(settings.save_days))


def save_parts(job: Job, log: Log, bound: Cost) -> None:
    """Write the master and the days, if they were asked for.

    A failure is only warned of, since the schedule matters more.
    """
    for path in map(Path, job.settings.save_master):
        try:
            write_atomically(path, _master_text(job, log, bound, path.suffix.lower()))
        except InputError as error:
            log.record(Warned(f"{_not_saved(path)} {error}"))
    if job.settings.save_days:
        try:
            write_days(log.days, folder := Path(job.settings.save_days))
        except (InputError, OSError) as error:
            log.record(Warned(f"{_not_saved(folder)} {error}"))


def saved_parts(settings: Settings, warnings: Sequence[str]) -> list[Path]:
    asked = map(Path, filter(None, [*settings.save_master, settings.save_days]))
    return [path for path in asked if not any(warning.startswith(_not_saved(path)) for warning in warnings)]


def _not_saved(path: Path) -> str:
    return f"{path} was not saved:"


def _master_text(job: Job, log: Log, bound: Cost, suffix: str) -> str:
    capacity, levels = Capacity(job.problem), ", ".join(level.name for level in job.problem.levels)
    about = [
        "The master of a run of ncd-hybrid, with the cuts that it learned.",
        f"The levels of its cost are: {levels}. The run proved the bound {list(bound)}.",
    ]
    if suffix == ".lp":
        heading = "".join(f"% {line}\n" for line in [*about, "clingo solves it soonest with --opt-strategy=usc.\n"])
        return heading + master_program(capacity, job.user_rules, job.names, log.cuts, log.master_price_cuts)
    cuts = CutPool()
    cuts.add(log.cuts)
    cuts.priced += log.master_price_cuts
    return "".join(f"* {line}\n" for line in about) + master_mps(capacity, cuts, job.names)
