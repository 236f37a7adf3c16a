"""The detailed trace: what each round of the loop did, in the instance's names. docs/formats.md lists its events."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cp_models.data import Task

from ..cuts.failure import Failure
from ..cuts.origins import origin
from ..problem.cut_words import in_words
from ..problem.cuts import Cut, OnDay, loads_of
from ..problem.problem import Dates, by_day
from ..search.kernel.day_agenda import DayAgenda
from ..workers.context import Context
from ..workers.messages import Detail

_EJECTIONS = 50


def tell_dates(context: Context, dates: Dates) -> None:
    if context.settings.trace_detail:
        key = context.job.names.packet_key
        scheduled = [key(packet) | {"day": day} for day, packets in by_day(dates).items() for packet in packets]
        unscheduled = [key(packet) for packet in range(len(context.problem.packets)) if packet not in dates]
        context.report(Detail("dates", {"scheduled": scheduled, "unscheduled": unscheduled}))


def tell_failed_days(context: Context, dates: Dates, days: Iterable[int]) -> None:
    """Trace each of these days, with an agenda for as many appointments as a greedy pass can place, to draw it by."""
    problem, names = context.problem, context.job.names
    for day in days if context.settings.trace_detail else ():
        packets = [packet for packet, own in sorted(dates.items()) if own == day]
        tasks = problem.tasks(packets, day)
        agenda = DayAgenda(problem.day_rules, day, tasks)
        for task in tasks:
            agenda.add([task], _EJECTIONS)
        places = agenda.agenda()
        fields = {
            "day": day,
            "packets": list(map(names.packet_key, packets)),
            "shifts": names.shift_rows(day),
            "appointments": [names.appointment_row(day, task, places.get(task)) for task in tasks],
        }
        context.report(Detail("failed day", fields))


def about_cut(context: Context, failure: Failure, cut: Cut) -> dict[str, Any]:
    """The fields that a detailed trace adds to a cut's event."""
    if not context.settings.trace_detail:
        return {}
    names = context.job.names
    core, tasks, lifts = origin(failure, cut)
    return {
        "cut": context.cuts.cuts[cut],
        "core": list(map(names.packet_key, core)),
        "appointments": [_blamed(context, failure.day, task) for task in tasks],
        "lifts": lifts,
        "on": list(cut.days),
        "words": in_words(cut, names),
    }


def _blamed(context: Context, day: int, task: Task) -> dict[str, Any]:
    row = context.job.names.appointment_row(day, task, None)
    return {"patient": row["patient"], "service": row["service"]}


def tell_facts(context: Context, cuts: Sequence[Cut], given: Mapping[Cut, Sequence[str]]) -> None:
    """Trace the facts by which clingo was `given` each cut, with the names of the numbers in them."""
    for cut in cuts if context.settings.trace_detail else ():
        packets = [condition.packet for condition in cut.conditions if isinstance(condition, OnDay)]
        _tell_no_good(context, cut, " ".join(dict.fromkeys(given[cut])), packets, with_loads=True)


def tell_literals(context: Context, cut: Cut, day: int, packets: Sequence[int]) -> None:
    """Trace a no-good that a propagator gave clingo as literals."""
    if context.settings.trace_detail:
        _tell_no_good(context, cut, f"{{{', '.join(f'at({k},{day})' for k in packets)}}}", packets, with_loads=False)


def _tell_no_good(context: Context, cut: Cut, text: str, packets: Sequence[int], with_loads: bool) -> None:
    names, loads = context.job.names, loads_of(cut) if with_loads else []
    patients = {load.patient for load in loads if load.patient is not None}
    patients |= {patient for load in loads for patient, _ in load.among or ()}
    services = {service for load in loads for service, _ in load.weights}
    fields = {
        "cut": context.cuts.cuts[cut],
        "clingo": text,
        "packets": {str(packet): names.packet(packet) for packet in packets},
        "patients": {str(patient): names.patient(patient) for patient in sorted(patients)},
        "services": {str(service): names.service(service) for service in sorted(services)},
    }
    context.report(Detail("no-good", fields))
