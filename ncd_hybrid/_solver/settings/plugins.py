"""Day backends and strategies for cuts: ours by name, or a user's own, which are checked each time they answer."""

import os
import sys
import time
import traceback
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from numbers import Integral
from typing import Any

from cp_models.data import Day, Verdict

from ..._model.errors import Error, InputError, unknown
from ..cuts.failure import Failure, Finder, Strategy, as_cut
from ..cuts.finders import FINDERS
from ..cuts.strategy import Lifted, cut_strategy
from ..days.backends import BACKENDS, Backend
from ..days.faults import agenda_faults
from ..master.options import check_arguments
from ..problem.cuts import Cut, Load, OnDay
from ..problem.price_cuts import Block, PriceCut
from ..problem.problem import Problem
from ..prover.price_strategies import BLOCKS, PriceStrategy, price_strategy
from ..prover.pricing import Pricing
from .settings import Settings


def backend(settings: Settings) -> Backend:
    function = _backend(settings.sub)
    return function if _is_ours(function) else partial(_checked_verdict, function)


def timed_backend(settings: Settings) -> Callable[[Day, float], tuple[Verdict, float]]:
    """The backend, as a function that returns its seconds too. Its agendas are checked outside that time, even ours."""
    function = _backend(settings.sub)

    def timed(day: Day, effort: float) -> tuple[Verdict, float]:
        began = time.perf_counter()
        with _blaming("--sub"):
            verdict = function(day, effort)
        seconds = time.perf_counter() - began
        return _checked_verdict(lambda *_: verdict, day, effort), seconds

    return timed


def strategy(settings: Settings, problem: Problem) -> Strategy:
    function = _strategy(settings.cuts)
    if not isinstance(function, Lifted):
        return partial(_checked_cuts, function, problem)
    if isinstance(function.finder, str):
        return function
    return replace(function, finder=partial(_checked_cuts, function.finder, problem))


def prices(settings: Settings, problem: Problem) -> PriceStrategy:
    function = _prices(settings.prices)
    return function if _is_ours(function) else partial(_checked_price_cuts, function, problem)


def is_our_backend(settings: Settings) -> bool:
    return _is_ours(_backend(settings.sub))


def other_backend(settings: Settings) -> str:
    """The name of a backend of ours that these settings do not use, to check the one that they do."""
    return "asp" if _backend(settings.sub) is BACKENDS["cpsat"] else "cpsat"


def are_our_prices(settings: Settings) -> bool:
    return _is_ours(_prices(settings.prices))


def has_plugins(settings: Settings) -> bool:
    return not all(map(_is_ours, (_backend(settings.sub), _strategy(settings.cuts), _prices(settings.prices))))


def try_out(settings: Settings) -> None:
    """Load the plug-ins and try clingo's options, so that a fault in them is reported before the solve begins."""
    _backend(settings.sub)
    _strategy(settings.cuts)
    _prices(settings.prices)
    check_arguments(settings.clingo)


def _backend(name: str | Backend) -> Backend:
    if callable(name):
        return name
    if found := BACKENDS.get(name) or _load("--sub", name, "ncd_hybrid.backends"):
        return found
    raise InputError(f"--sub: {unknown('backend', name, BACKENDS)} (choose from cpsat, asp, module:function)")


def _strategy(name: str | Finder) -> Finder:
    if callable(name):
        return name
    finder, plus, lifts = name.partition("+")
    if finder in FINDERS or not (own := _load("--cuts", finder, "ncd_hybrid.cuts")):
        return cut_strategy(name)
    return cut_strategy(lifts, own) if plus else own


def _prices(name: str | PriceStrategy) -> PriceStrategy:
    if callable(name):
        return name
    ours = name.partition("+")[0] in (*BLOCKS, "none")
    return (not ours and _load("--prices", name, "ncd_hybrid.prices")) or price_strategy(name)


def _is_ours(function: object) -> bool:
    if isinstance(function, Lifted):
        return isinstance(function.finder, str)
    return str(getattr(function, "__module__", "")).startswith("ncd_hybrid.")


def _load(flag: str, name: str, group: str) -> Any:
    """A user's function, named as module:function or installed as an entry point. None if there is no such name."""
    from importlib.metadata import entry_points

    module, colon, function = name.partition(":")
    try:
        if not colon:
            return next((point.load() for point in entry_points(group=group, name=name)), None)
        if os.getcwd() not in sys.path:
            sys.path.append(os.getcwd())
        found = getattr(import_module(module), function)
    except Exception as error:
        raise InputError(f"{flag} {name}: cannot be loaded: {type(error).__name__}: {error}") from None
    if not callable(found):
        raise InputError(f"{flag} {name}: this is not a function")
    return found


@contextmanager
def _blaming(flag: str) -> Iterator[None]:
    """Turn an exception in a user's own function into an InputError that names the option, the file and the line."""
    try:
        yield
    except Error:
        raise
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
        place = _place(frames[0]) if frames else ""
        raise InputError(f"{flag}: the function failed{place}: {type(error).__name__}: {error}") from None


def _place(frame: traceback.FrameSummary) -> str:
    """Where a frame is. A function that was sent to a worker by value has lost its file, so its name stands in."""
    has_file = not frame.filename.startswith("<")
    return f" at {frame.filename if has_file else frame.name}, line {frame.lineno}"


def _checked_verdict(function: Backend, day: Day, effort: float) -> Verdict:
    with _blaming("--sub"):
        verdict = function(day, effort)
        if not isinstance(verdict, Verdict) or (verdict.fits and len(verdict.places) != len(day.tasks)):
            raise TypeError("a backend returns a Verdict, with a place for each task if they fit")
        fault = next(agenda_faults(day, verdict.places), None) if verdict.fits else None
    if fault:
        raise InputError(f"--sub: the backend's agenda breaks {fault}")
    return verdict


def _checked_cuts(function: Finder, problem: Problem, failure: Failure) -> list[Cut]:
    cuts = []
    with _blaming("--cuts"):
        for found in function(failure):
            is_core = isinstance(found, Collection) and all(isinstance(packet, Integral) for packet in found)
            if not is_core and not isinstance(found, Cut):
                raise TypeError(f"a strategy yields Cut objects or lists of packets, not {found!r:.60}")
            cuts.append(as_cut(failure, found))
            _check_cut(problem, cuts[-1])
    return cuts


def _check_cut(problem: Problem, cut: Cut) -> None:
    if not all(1 <= day <= problem.horizon for day in cut.days):
        raise ValueError("a cut names a day outside the horizon")
    for condition in cut.conditions:
        if isinstance(condition, OnDay) and condition.packet not in range(len(problem.packets)):
            raise ValueError(f"a cut names packet {condition.packet}, which does not exist")
        if isinstance(condition, Load) and any(s not in range(len(problem.services)) for s, _ in condition.weights):
            raise ValueError("a cut weighs a service that does not exist")


def _checked_price_cuts(function: PriceStrategy, problem: Problem, pricing: Pricing) -> Iterator[PriceCut]:
    with _blaming("--prices"):
        for cut in function(pricing):
            _check_price_cut(problem, cut)
            yield cut


def _check_price_cut(problem: Problem, cut: PriceCut) -> None:
    if not isinstance(cut, PriceCut) or not isinstance(cut.block, Block):
        raise TypeError(f"a strategy yields PriceCut objects that each have a Block, not {type(cut).__name__}")
    numbers = [*cut.dates.values(), *cut.appointments.values(), cut.at_least]
    if not all(isinstance(number, int) for number in numbers) or sum(map(abs, numbers)) >= 2**50:
        raise ValueError("a cut's prices and its at_least are Python integers, whose sizes sum to less than 2**50")
    if any(k not in range(len(problem.packets)) for k, _ in cut.dates):
        raise ValueError("a cut prices a packet that does not exist")
    visits = [*((problem.packets[k].patient, day) for k, day in cut.dates), *((p, d) for p, _, d in cut.appointments)]
    if not all(1 <= day <= problem.horizon and cut.block._has(patient, day) for patient, day in visits):
        raise ValueError("a cut prices something outside its block, or outside the horizon")
