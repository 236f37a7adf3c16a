"""The few lines that follow a solve."""

from collections.abc import Iterator

from .._clinic.care.fates import Accounts
from .._clinic.exports.figures import outcome, sentences
from .._clinic.exports.pending import pending_lines
from .._model.instance import Instance
from .._model.phrases import counted
from .._model.result import OBJECTIVES, Result


def summary(instance: Instance, result: Result, accounts: Accounts) -> Iterator[str]:
    assert result.objective and result.cost is not None and result.bound is not None
    statistics = result.statistics
    phases = ", ".join(f"{name} {spent:.2f}" for name, spent in statistics.seconds.items() if spent and name != "total")
    yield from pending_lines(instance, accounts)
    yield outcome(result, accounts)
    yield from sentences(instance, result, accounts)
    yield f"  cost   {list(result.cost)} ({OBJECTIVES[result.objective]}), found by {result.found_by}"
    yield f"  bound  {list(result.bound)}, proved by {result.proved_by}"
    if result.audit:
        yield f"  check  audit of {counted(statistics.cuts + statistics.price_cuts, 'cut')}: {result.audit}"
    if result.second_opinion:
        yield f"  check  second opinion: {result.second_opinion}"
    if result.preferences:
        wishes = ", ".join(f"{name} {value}" for name, value in result.preferences.items())
        yield f"  then   {wishes} ({'proved' if result.preferences_proved else 'not proved'} best)"
    work = f"{counted(statistics.rounds, 'round')}, {counted(statistics.cuts, 'cut')}"
    work += f", {counted(statistics.price_cuts, 'price cut')}" if statistics.price_cuts else ""
    yield f"  work   {work}, {statistics.seconds['total']:.2f} s" + (f" ({phases})" if phases else "")
