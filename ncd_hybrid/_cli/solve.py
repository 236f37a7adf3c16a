"""The solve command."""

import datetime
import shlex
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

import typer
from typer import Option

from .._clinic.care.ledger import Ledger
from .._clinic.care.past import first_plan
from .._clinic.exports.calls import call_lines
from .._clinic.exports.exports import check_export, write_exports
from .._clinic.exports.timetable import timetable_of
from .._clinic.solving import solve_by
from .._formats import read_rolled
from .._formats.garbage import rarely_collected
from .._formats.json.results import read_result
from .._model.errors import InputError
from .._model.result import Event
from .._solver.settings.settings import Options, settings_from
from .._solver.workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from .progress import LiveLine, trace_file
from .summary import summary
from .terminal import InstanceFile, complain, say, spare, typed_time

Text = str | None
Switch = bool | None


def _choice(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


@rarely_collected()
def solve(
    instance: InstanceFile,
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help=".json, .xlsx, .csv, .ics, .html or .fhir.json. May repeat."),
    ] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Stop after this long; inf for never.")] = 60,
    objective: Annotated[Text, _choice("NAME", "priority (default), count or duration.")] = None,
    keep: Annotated[Path | None, _choice("RESULT", "Replan: move as little of this result as possible.")] = None,
    keep_from: Annotated[
        Text,
        Option(
            "--from",
            metavar="DATE",
            help="With --keep, when changes may begin: a date, '2027-01-31 12:00', or a day's number.",
        ),
    ] = None,
    rename: Annotated[
        list[str] | None, _choice("OLD=NEW", "With --keep, the new name of a person, service or pathway. May repeat.")
    ] = None,
    fewer_journeys: Annotated[
        Switch, Option("--fewer-journeys", help="For comfort, prefer fewer visits before all else.")
    ] = None,
    comfort: Annotated[
        Switch, Option(help="Then prefer ideal dates, short waits and the same operator. On with a calendar.")
    ] = None,
    rules: Annotated[Path | None, _choice("FILE", "Your own ASP constraints on dates.")] = None,
    method: Annotated[
        Text, _choice("NAME", "lbbd (default), lbbd-restart, branch-and-check, monolithic, monolithic-cpsat or split.")
    ] = None,
    sub: Annotated[Text, _choice("NAME", "The day backend: cpsat (default), asp or module:function.")] = None,
    cuts: Annotated[
        Text,
        _choice(
            "NAME",
            "A finder (day, raw, deletion, quickxplain, minimal, enumerate) with any lifts (+appointments, "
            "+dominated, +longer, +patients, +packing, +windows, +all), or module:function. Default: minimal+all.",
        ),
    ] = None,
    prices: Annotated[
        Text,
        _choice(
            "NAME",
            "The blocks of price cuts: auto (default), none, any of patients, days and agendas joined by +, "
            "or module:function.",
        ),
    ] = None,
    relaxation: Annotated[Text, _choice("NAME", "packing (default), or capacity for the paper's equation 7.")] = None,
    bound: Annotated[
        Text, _choice("NAME", "The prover: auto (default), cpsat, highs, or none for clingo alone.")
    ] = None,
    search: Annotated[Switch, Option(help="Improve the schedule beside the proof. On when there is a prover.")] = None,
    quick: Annotated[Switch, Option(help="Try a constructive pass on each day first. On by default.")] = None,
    cache: Annotated[Switch, Option(help="Split days into parts and remember them. On by default.")] = None,
    paper: Annotated[Switch, Option("--paper", help="The paper's configuration, with none of our shortcuts.")] = None,
    clingo: Annotated[list[str] | None, _choice("OPTIONS", "For the master, as --clingo='--opt-strategy=bb'.")] = None,
    audit_cuts: Annotated[Switch, Option("--audit-cuts", help="Check each cut with the other backend.")] = None,
    second_opinion: Annotated[
        Switch, Option("--second-opinion", help="Repeat the proof's refutation with another engine.")
    ] = None,
    workers: Annotated[int | None, _choice("N", "Processors to use. Default: all, up to 4.")] = None,
    seed: Annotated[int, _choice("N", "With one worker, it fixes the schedule of a run that finishes.")] = 0,
    trace: Annotated[Path | None, _choice("FILE", "Write each round, bound, schedule and cut as JSON Lines.")] = None,
    trace_detail: Annotated[
        Switch, Option("--trace-detail", help="Add each round's dates, failed days, cores and cuts, for report.")
    ] = None,
    save_master: Annotated[
        list[Path] | None, _choice("FILE", "Write the master with its cuts, as .lp or .mps. May repeat.")
    ] = None,
    save_days: Annotated[Path | None, _choice("FOLDER", "Write the days that the run asks about, for replay.")] = None,
    local: Annotated[
        Switch, Option("--local", help="With --keep, mend only what a change broke. Quick, and proves nothing.")
    ] = None,
) -> None:
    """Find the best schedule, and prove it.

    At the time limit or on Ctrl-C, the best schedule so far is written with its bound.
    """
    deadline = Deadline.after(time_limit)
    outputs = output or []
    spare([instance, rules], [*outputs, trace, *(save_master or [])])
    spare([keep], [trace])
    if trace_detail and not trace:
        raise InputError("--trace-detail needs --trace, the file to write to")
    reading = deadline.with_grace(FIRST_SCHEDULE_GRACE)
    kept = reading.run(f"reading {keep}", lambda: read_result(keep)) if keep else None
    given = {
        **{"time_limit": time_limit, "objective": objective, "rules": rules, "workers": workers, "seed": seed},
        **{"keep": kept, "keep_from": _day(keep_from), "fewer_journeys": fewer_journeys, "comfort": comfort},
        **{"second_opinion": second_opinion, "prices": prices, "rename": _new_names(rename)},
        **{"method": method, "sub": sub, "cuts": cuts, "relaxation": relaxation, "bound": bound, "paper": paper},
        **{"search": search, "quick": quick, "cache": cache, "clingo": _words(clingo), "audit_cuts": audit_cuts},
        **{"trace_detail": trace_detail, "save_master": save_master, "save_days": save_days, "local": local},
    }
    settings = settings_from(cast(Options, {name: value for name, value in given.items() if value is not None}))
    clinic = reading.run(f"reading {instance}", lambda: read_rolled(instance, first_plan(kept) if kept else None))
    for path in outputs:
        check_export(clinic, path)
    line = LiveLine()
    with trace_file(trace, partial(complain, "warning")) as write:

        def on_event(event: Event) -> None:
            line.hear(event)
            write(event)

        try:
            result = solve_by(replace(deadline, on_tick=line.draw), clinic, settings, on_event)
        finally:
            line.clear()
    from .._solver.stages.saving import saved_parts

    written: list[Path] = []
    try:
        write_exports(clinic, result, outputs, on_written=written.append)
    finally:
        for warning in result.warnings:
            complain("warning", warning)
        timetable = timetable_of(clinic, result) if keep else None
        say(summary(clinic, result, (timetable or Ledger(clinic, result)).accounts))
        if timetable:
            say(["", *call_lines(timetable)])
        say(f"Wrote {path}." for path in [*written, *saved_parts(settings, result.warnings)])
    if not outputs:
        say(["Add --output FILE to save the schedule."])


def _day(text: str | None) -> int | datetime.date | None:
    if text is None:
        return None
    try:
        if ":" in text:
            return typed_time(text)
        return int(text) if text.isdecimal() and len(text) < 8 else datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--from is '{text}'; write 2027-01-31, '2027-01-31 12:00', or a day's number") from None


def _new_names(texts: list[str] | None) -> dict[str, str] | None:
    names = {}
    for text in texts or ():
        old, _, new = map(str.strip, text.partition("="))
        if not old or not new:
            raise InputError(f"--rename is '{text}'; write the old name, an equals sign and the new name")
        names[old] = new
    return names or None


def _words(texts: list[str] | None) -> list[str]:
    try:
        return [word for text in texts or () for word in shlex.split(text)]
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--clingo") from None
