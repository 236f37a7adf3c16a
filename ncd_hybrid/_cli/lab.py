"""The researcher's commands."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .._formats.files import make_folder, write_atomically
from .._model.errors import Error, InputError, missing_extra
from .terminal import InstanceFile, complain, say, spare

Configs = Annotated[
    list[str] | None,
    Option("--config", metavar="OPTIONS", help="A configuration, as 'name=day cuts=day bound=none'. May repeat."),
]


def compare(
    instance: InstanceFile,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each method.")] = 10,
    objective: Annotated[str, Option(metavar="NAME", help="priority, count or duration.")] = "priority",
    config: Configs = None,
    seed: int = 0,
) -> None:
    """Run pure ASP, the hybrid and the baselines side by side.

    It fails if their results contradict each other. Each --config adds a row.
    """
    from .._lab.campaigns.compare import comparison, side_by_side
    from .._lab.campaigns.rows import contradictions

    rows = list(comparison(instance, time_limit, objective, seed, config or []))
    say(side_by_side(rows))
    if found := list(contradictions(rows)):
        raise Error("\n".join(found))


def bench(
    sources: Annotated[
        list[str],
        Argument(metavar="CAMPAIGN | INSTANCE...", help="A TOML file, 'paper' or 'paper-quick'; or files and folders."),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="For rows, tables and figures.")],
    config: Configs = None,
    seed: Annotated[list[int] | None, Option(metavar="N", help="May repeat. Default: 0.")] = None,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="For each run. Default: 60.")] = None,
    memory_limit: Annotated[int | None, Option(metavar="MB", help="For each run. Default: 8000.")] = None,
    jobs: Annotated[int, Option(min=1, metavar="N", help="Local runs at a time.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> None:
    """Run instances x configurations x seeds.

    Rows are saved as they finish. Repeat the command to resume.
    """
    from .._lab.campaigns.campaign import load_campaign
    from .._lab.campaigns.executors import on_cluster, on_this_machine
    from .._lab.campaigns.identities import Identities
    from .._lab.campaigns.rows import RowFile

    trials = load_campaign(sources, config or [], seed, time_limit, memory_limit)
    with RowFile(output) as saved:
        identities = Identities(output)
        waiting = saved.missing(identities.named(trials, saved.rows))
        identities.save()
        done = len(trials) - len(waiting)
        say([f"Runs: {len(trials)}. Done already: {done}."])
        rows = on_cluster(waiting, scheduler, lambda line: say([line])) if scheduler else on_this_machine(waiting, jobs)
        for row in rows:
            done += 1
            saved.append(row)
            run = f"{row.instance} {row.configuration} seed {row.seed}"
            say([f"[{done}/{len(trials)}] {run}: {row.status} {row.seconds:.1f} s {row.message}".strip()])
    _report_campaign(output)


def replay(
    sets: Annotated[list[Path], Argument(metavar="FOLDER...", help="Each is a --save-days of solve.")],
    sub: Annotated[
        list[str] | None, Option(metavar="BACKEND", help="As for solve. May repeat. Default: cpsat and asp.")
    ] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each day.")] = 10,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FOLDER", help="For the tables and each day's time.")
    ] = None,
) -> None:
    """Put saved days to several backends, and compare them.

    It fails if two verdicts on a day contradict each other.
    """
    from .._lab.replay import contradictions, replayed
    from .._lab.replay_tables import replay_tables

    if output:
        make_folder(output)
    replies = list(replayed(sets, sub or ["cpsat", "asp"], time_limit))
    say(replay_tables(replies, time_limit, output))
    if found := list(contradictions(replies)):
        raise Error("\n".join(found))


def report(
    folder: Annotated[
        Path, Argument(metavar="FOLDER | TRACE", help="The --output of bench, or a --trace with --trace-detail.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A trace's page. Default: beside the trace.")
    ] = None,
) -> None:
    """Write a campaign's tables and figures, or a page that shows a run's rounds."""
    if folder.is_file():
        _report_trace(folder, output or folder.with_suffix(".html"))
    elif not folder.exists():
        raise InputError(f"{folder}: there is no such file or folder")
    elif output:
        raise InputError(f"--output is for a trace's page; a campaign's tables are written into {folder}")
    else:
        _report_campaign(folder)


def _report_trace(trace: Path, output: Path) -> None:
    if not find_spec("jinja2"):
        raise missing_extra("the page of a trace", "clinic")
    from .._lab.rounds.page import rounds_page

    spare([trace], [output])
    write_atomically(output, rounds_page(trace))
    say([f"Wrote {output}."])


def _report_campaign(folder: Path) -> None:
    from .._lab.campaigns.best_known import contradictions_with_known, write_comparison
    from .._lab.campaigns.figures import write_figures
    from .._lab.campaigns.identities import Identities
    from .._lab.campaigns.rows import contradictions, read_rows
    from .._lab.campaigns.tables import write_tables

    rows = read_rows(folder)
    public = Identities(folder).public
    say(["", *write_comparison(rows, public, folder), *write_tables(rows, folder)])
    try:
        write_figures(rows, folder)
    except InputError as error:
        complain("warning", str(error))
    if found := [*contradictions(rows), *contradictions_with_known(rows, public)]:
        raise Error("\n".join(found))
