"""The command line. It wraps the API, and imports a solver only in the commands that use one."""

import io
import sys
import warnings
from typing import Annotated

import typer

from .._model.errors import Error, InfeasibleError, InputError, NoScheduleError
from . import clinic, files, proofs, solve
from . import lab as research
from .terminal import complain

_EXIT_CODES = {InputError: 2, InfeasibleError: 3, NoScheduleError: 4}

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (
    *(solve.solve, proofs.verify, proofs.certify, files.convert, files.generate, files.schema),
    *(clinic.serve, clinic.template, clinic.export, clinic.handouts, clinic.explain),
    *(research.compare, research.bench, research.replay, research.report),
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from .._solver.search.kernel import COMPILED

        print(f"ncd-hybrid {version('ncd-hybrid')} ({'compiled' if COMPILED else 'interpreted'} search)")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """An exact scheduler for chronic outpatients."""


def run() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
    try:
        app(prog_name="ncd-hybrid")
    except Error as error:
        complain("error", str(error))
        sys.exit(_EXIT_CODES.get(type(error), 1))
