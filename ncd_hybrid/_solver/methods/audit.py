"""Auditing cuts: another model searches for packets that fit, and that a cut removes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..._model.errors import InvalidCutError
from ..days.backends import CONFLICTS_PER_EFFORT
from ..master.master import Master
from ..problem.cut_words import in_words
from ..problem.cuts import Content, Cut, OnDay, fewest_breaking, loads_of
from ..problem.levels import Levels
from ..problem.price_cuts import PriceCut
from ..problem.problem import Dates, Problem, by_day
from ..settings import plugins
from ..workers.context import Context
from ..workers.messages import Warned

AUDIT_UNDECIDED = Warned("The audit ran out of effort on some cuts, which are neither confirmed nor refuted.")

_EFFORT = 5.0
"""What a solver may spend on one question of the audit."""


def audit(context: Context, cuts: Iterable[Cut]) -> None:
    """Raise if a cut removes a day that fits, as the backend that the run does not use finds it."""
    names = context.job.names
    other = plugins.other_backend(context.settings)
    search = _by_asp if other == "asp" else _by_cpsat
    for cut in cuts:
        if cut in context.cuts.cuts:
            continue
        for day, problem in _suspects(context.problem, cut):
            witness, finished = search(problem, Cut([day], cut.conditions), day)
            if witness is not None:
                packets = ", ".join(map(names.packet, fewest_breaking(problem, cut, witness)))
                raise InvalidCutError(
                    f"a cut removes a feasible day. On {names.day(day)}, the {other} backend fits these packets "
                    f"together, and the cut forbids them: {packets}.\nThe cut: {in_words(cut, names)}"
                )
            if not finished:
                context.report(AUDIT_UNDECIDED)


def audit_price_cut(context: Context, cut: PriceCut) -> None:
    """Raise if the block's patients have valid dates that pay less than a price cut says.

    The model that looks for them has real days, and none of the master's rows.
    """
    from .whole_model import WholeModel

    problem, patients, names = context.problem, cut.block.patients, context.job.names
    own = {k: p.days for k, p in enumerate(problem.packets) if patients is None or p.patient in patients}
    pins = {pin: task for pin, task in problem.pins.items() if patients is None or pin[0] in patients}
    required = problem.required.intersection(own)
    whole = WholeModel(
        replace(problem.narrowed(own), levels=Levels(), pins=pins, required=required, packing=False), cut.block.days
    )
    terms, at_least = whole.linear.priced(cut)
    whole.linear.indicators.keep_down(terms)
    whole.linear.model.at_most(terms, at_least - 1)
    found = whole.any_schedule(_EFFORT)
    if found is True:
        context.report(AUDIT_UNDECIDED)
    elif found is not False:
        packets = (f"{names.packet(k)} on {names.day(day)}" for day in found.agendas for k in by_day(found.dates)[day])
        raise InvalidCutError(
            f"a price cut removes a feasible block. {cut.block} is said to cost at least {cut.at_least}, "
            f"but costs less with these packets, which fit: {', '.join(packets) or 'none at all'}."
        )


def _suspects(problem: Problem, cut: Cut) -> Iterator[tuple[int, Problem]]:
    """Each day on which the cut could bite, as a problem of that day alone with just the packets that matter."""
    named = {condition.packet for condition in cut.conditions if isinstance(condition, OnDay)}
    weighed = {(load.patient, service) for load in loads_of(cut) for service, _ in load.weights}
    relevant = [
        k
        for k, (patient, services, _) in enumerate(problem.packets)
        if k in named or any((who, s) in weighed for s in services for who in (None, patient))
    ]
    for day in cut.days:
        packets = [k for k in relevant if day in problem.packets[k].days]
        if Content(problem, packets).breaks(cut):
            narrowed = problem.narrowed({k: [day] for k in packets})
            pins = {pin: task for pin, task in problem.pins.items() if narrowed.givers(*pin)}
            yield (
                day,
                replace(
                    narrowed,
                    necessities=(),
                    prerequisites=(),
                    levels=Levels(),
                    pins=pins,
                    required=frozenset(),
                    packing=False,
                ),
            )


def _by_asp(problem: Problem, cut: Cut, day: int) -> tuple[Dates | None, bool]:
    master = Master(problem, agendas=True)
    master.add([cut], "witness")
    best, finished = master.solve(conflicts=int(_EFFORT * CONFLICTS_PER_EFFORT))
    return best.dates() if best else None, finished


def _by_cpsat(problem: Problem, cut: Cut, day: int) -> tuple[Dates | None, bool]:
    from .whole_model import WholeModel

    whole = WholeModel(problem)
    whole.linear.indicators.demand(cut, day)
    found = whole.any_schedule(_EFFORT)
    return (None, not found) if isinstance(found, bool) else (found.dates, True)
