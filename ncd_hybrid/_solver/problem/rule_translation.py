"""An instance's rules within a day, in numbers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cp_models.data import Shift

from ..._model import records
from ..._model.clock import Clock
from ..._model.declaration import MAX_SLOT
from ..._model.instance import TABLES, Instance
from .day_rules import DayRules, Spans


def stated_times(instance: Instance) -> Iterator[int]:
    """Every time of day, and every length in minutes, that a schedule of the instance depends on."""
    yield from (time for shift in instance.shifts for time in (shift.start, shift.end))
    for table in TABLES:
        if table.record not in (records.WeeklyShift, records.Shift, records.Closure):  # they make up those shifts
            timed = [column.field for column in table.columns if column.kind == "time" or column.unit == "minutes"]
            yield from (getattr(row, field) or 0 for field in timed for row in getattr(instance, table.field))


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
