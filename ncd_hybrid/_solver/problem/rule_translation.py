"""An instance's rules within a day, in numbers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cp_models.data import Shift

from ..._model import records
from ..._model.clock import Clock
from ..._model.instance import Instance
from ..._model.validation import MAX_SLOT
from .day_rules import DayRules, Spans


def rule_times(instance: Instance) -> Iterator[int]:
    """Every time and length that the rules state."""
    for table in (instance.service_hours, instance.availabilities, instance.absences):
        for row in table:
            yield from (row.start or 0, row.end or 0)
    yield from (order.gap for order in instance.orders)
    yield from (walk.minutes for walk in instance.walks)
    yield from (patient.longest_stay or 0 for patient in instance.patients)


def day_rules(
    instance: Instance,
    shifts: Sequence[Sequence[records.Shift]],
    patients: Mapping[str, int],
    services: Mapping[str, int],
    units: Mapping[str, int],
    tick: int,
) -> DayRules:
    providers: dict[int, frozenset[str]] = defaultdict(frozenset)
    own_providers: dict[int, dict[int, frozenset[str]]] = defaultdict(lambda: defaultdict(frozenset))
    for provider in instance.providers:
        among = providers if provider.patient is None else own_providers[patients[provider.patient]]
        among[services[provider.service]] |= {provider.operator}
    hours: dict[int, Spans] = defaultdict(tuple)
    for span in instance.service_hours:
        hours[services[span.service]] += ((span.start // tick, span.end // tick),)
    weeks: dict[int, list[Spans]] = defaultdict(lambda: [()] * 7)
    for row in instance.availabilities:
        weeks[patients[row.patient]][row.weekday] += ((row.start // tick, row.end // tick),)
    blocked: dict[tuple[int, int], Spans] = defaultdict(tuple)
    for away in instance.absences:
        if away.start is not None or away.end is not None:
            for day in instance._days(away.first, away.last):
                blocked[patients[away.patient], day] += (((away.start or 0) // tick, (away.end or MAX_SLOT) // tick),)
    walks = {
        (units[here], units[there]): walk.minutes // tick
        for walk in instance.walks
        for here, there in ((walk.care_unit, walk.other), (walk.other, walk.care_unit))
        if here in units and there in units and walk.minutes
    }
    return DayRules(
        shifts=tuple(tuple(Shift(units[s.care_unit], s.start // tick, s.end // tick) for s in own) for own in shifts),
        operators=tuple(tuple(shift.operator for shift in own) for own in shifts),
        weekdays=tuple(map(Clock(instance.start_date).weekday, range(len(shifts)))),
        providers=dict(providers),
        own_providers={patient: dict(own) for patient, own in own_providers.items()},
        hours=dict(hours),
        available={patient: tuple(week) for patient, week in weeks.items()},
        blocked=dict(blocked),
        orders={(services[order.service], services[order.before]): order.gap // tick for order in instance.orders},
        walks=walks,
        stays={i: p.longest_stay // tick for i, p in enumerate(instance.patients) if p.longest_stay is not None},
        resources=tuple((kind.count, frozenset(services[s] for s in kind.services)) for kind in instance.equipment),
    )
