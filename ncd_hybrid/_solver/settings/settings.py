"""The options of a solve: their defaults, the paper's preset, and what they may be."""

import datetime
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypedDict

from ..._formats.files import StrPath
from ..._model.errors import InputError, unknown
from ..._model.phrases import function_name
from ..._model.result import OBJECTIVES, Result
from ..tuning import Tuning
from .processors import usable_processors

if TYPE_CHECKING:
    from ..cuts.failure import Finder
    from ..days.backends import Backend
    from ..prover.price_strategies import PriceStrategy

CHOICES = {
    "objective": tuple(OBJECTIVES),
    "method": ("lbbd", "lbbd-restart", "branch-and-check", "monolithic", "monolithic-cpsat", "split"),
    "relaxation": ("packing", "capacity"),
    "bound": ("auto", "cpsat", "highs", "none"),
}


class Options(TypedDict, total=False):
    """The keyword arguments of `solve`. Each is the command line's option of the same name; see docs/cli.md."""

    objective: str
    method: str
    sub: "str | Backend"
    cuts: "str | Finder"
    relaxation: str
    bound: str
    search: bool
    quick: bool
    cache: bool
    paper: bool
    clingo: Sequence[str]
    audit_cuts: bool
    rules: StrPath | None
    time_limit: float | None
    workers: int
    seed: int
    keep: Result | None
    keep_from: int | datetime.date | None
    fewer_journeys: bool
    comfort: bool
    second_opinion: bool
    prices: "str | PriceStrategy"
    rename: Mapping[str, str] | None
    trace_detail: bool
    save_master: Sequence[StrPath]
    save_days: StrPath | None
    local: bool


_PAPER: Options = {
    "objective": "count",
    "sub": "asp",
    "cuts": "day",
    "relaxation": "capacity",
    "bound": "none",
    "quick": False,
    "cache": False,
    "workers": 1,
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of one solve, checked and with every default filled in."""

    objective: str = "priority"
    method: str = "lbbd"
    sub: "str | Backend" = "cpsat"
    cuts: "str | Finder" = "minimal+all"
    relaxation: str = "packing"
    bound: str = "auto"
    search: bool = True
    quick: bool = True
    cache: bool = True
    paper: bool = False
    clingo: Sequence[str] = ()
    audit_cuts: bool = False
    rules: StrPath | None = None
    time_limit: float | None = 60
    workers: int = 2
    seed: int = 0
    keep: Result | None = None
    keep_from: int | datetime.date | None = None
    fewer_journeys: bool = False
    comfort: bool = True
    second_opinion: bool = False
    prices: "str | PriceStrategy" = "auto"
    rename: Mapping[str, str] | None = None
    trace_detail: bool = False
    save_master: Sequence[StrPath] = ()
    save_days: StrPath | None = None
    local: bool = False
    tuning: Tuning = field(default_factory=Tuning)
    """The numbers that steer the solver. They are no option of `solve`: only a campaign or a test varies them."""

    @property
    def clingo_arguments(self) -> list[str]:
        """The user's options for clingo, and ours wherever theirs are silent."""
        ours = {"--seed": str(self.seed)}
        if not self.paper and self.method != "monolithic":
            ours |= {"--opt-strategy": "usc", "--eq": "0"}  # with equivalences, usc can hang in a later round
        theirs = [argument.partition("=")[0] for argument in self.clingo]
        return [*self.clingo, *(f"{k}={v}" for k, v in ours.items() if not any(k.startswith(t) for t in theirs))]

    def recorded(self) -> dict[str, Any]:
        """The options as JSON holds them, for a result. The plan that a replan keeps is too large to be among them."""
        return {name: _as_json(getattr(self, name)) for name in Options.__annotations__ if name != "keep"}


def _as_json(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping | Sequence):
        return dict(value) if isinstance(value, Mapping) else list(map(str, value))
    return function_name(value) if callable(value) else str(value)


def settings_from(options: Options, tuning: Tuning | None = None) -> Settings:
    """Check the options, and fill in the defaults, some of which depend on other options."""
    names = list(Options.__annotations__)
    for name in options:
        if name not in names:
            raise InputError(unknown("option", name, names))
    given: dict[str, Any] = {**(_PAPER if options.get("paper") else {}), **options}
    alone = given.get("method", "lbbd") != "lbbd"
    if alone and (given.setdefault("bound", "none") != "none" or given.get("search")):
        raise InputError("--bound and --search belong to --method lbbd; the other methods run alone")
    if alone and given.get("prices", "none") not in ("auto", "none"):
        raise InputError("--prices belongs to --method lbbd; the other methods run alone")
    given.setdefault("search", given.get("bound") != "none")
    given.setdefault("comfort", not given.get("paper") or bool(given.get("fewer_journeys")))
    given.setdefault("workers", min(4, usable_processors()))
    if given.get("time_limit") == math.inf:
        given["time_limit"] = None
    if isinstance(given.get("save_master"), str | os.PathLike):
        given["save_master"] = [given["save_master"]]
    settings = Settings(**given, tuning=tuning or Tuning())
    _check(settings)
    return settings


def check_time_limit(limit: object) -> None:
    if limit is not None and not (isinstance(limit, int | float) and limit > 0):
        raise InputError(f"--time-limit is {limit}; it must be a positive number of seconds, or inf for no limit")


def _check(settings: Settings) -> None:
    for name, known in CHOICES.items():
        if (value := getattr(settings, name)) not in known:
            raise InputError(f"--{name}: {unknown(name, str(value), known)} (choose from {', '.join(known)})")
    check_time_limit(settings.time_limit)
    for name, least, most in (("workers", 1, 256), ("seed", 0, 10**9)):
        if not isinstance(value := getattr(settings, name), int) or not least <= value <= most:
            raise InputError(f"--{name} is {value}; it must be a whole number from {least} to {most:,}")
    if isinstance(settings.clingo, str):
        raise InputError("clingo takes a list of options, not one string")
    if settings.keep_from is not None and settings.keep is None:
        raise InputError("--from needs --keep, the result whose past is to stay")
    if settings.rename and settings.keep is None:
        raise InputError("--rename needs --keep, the result that has the old names")
    if settings.local:
        _check_local(settings)
    if settings.rules and settings.method == "monolithic-cpsat":
        raise InputError("--rules are ASP, which --method monolithic-cpsat cannot read")


def _check_local(settings: Settings) -> None:
    if settings.keep is None:
        raise InputError("--local needs --keep, the result that is to be mended")
    for name in ("paper", "method", "second_opinion", "audit_cuts", "save_master", "save_days", "fewer_journeys"):
        if getattr(settings, name) and getattr(settings, name) != getattr(Settings, name):
            raise InputError(f"--local only mends the kept plan, so it cannot go with --{name.replace('_', '-')}")
