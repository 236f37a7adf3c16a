"""A clinic's rules as sentences, for the report."""

from collections import defaultdict
from collections.abc import Iterator

from ..._model.clock import WEEKDAYS, Clock
from ..._model.instance import Instance
from ..._model.phrases import counted, listed


def general_rules(instance: Instance) -> Iterator[str]:
    clock = Clock(instance.start_date)
    providers, hours = defaultdict(list), defaultdict(list)
    for provider in instance.providers:
        if provider.patient is None:
            providers[provider.service].append(provider.operator)
    for span in instance.service_hours:
        hours[span.service].append(clock.span(span.start, span.end))
    yield from (f"{service} is given only by {listed(names)}." for service, names in providers.items())
    yield from (f"{service} is given only within {listed(spans)}." for service, spans in hours.items())
    for order in instance.orders:
        gap = f" at least {clock.length(order.gap)}" if order.gap else ""
        yield f"On one day, {order.service} ends{gap} before {order.before}."
    for walk in instance.walks:
        yield f"A patient needs {clock.length(walk.minutes)} between {walk.care_unit} and {walk.other}."
    for kind in instance.equipment:
        yield f"{kind.name}: {kind.count} for {listed(kind.services)}."
    for first in instance.prerequisites:
        yield f"{first.service} needs {first.requires} {first.earliest} to {counted(first.latest, 'day')} before."
    for then in instance.necessities:
        yield f"{then.service} needs {then.requires} {then.earliest} to {counted(then.latest, 'day')} after."
    for rule in instance.interdictions:
        if rule.days:
            yield f"No {rule.forbids} from the day of {rule.service} until {counted(rule.days, 'day')} later."


def own_rules(instance: Instance) -> dict[str, list[str]]:
    """The rules of each patient who has any of their own, in words."""
    clock = Clock(instance.start_date)
    rules = defaultdict(list)
    for provider in instance.providers:
        if provider.patient is not None:
            rules[provider.patient].append(f"{provider.service} with {provider.operator}")
    for row in instance.availabilities:
        rules[row.patient].append(f"can come {WEEKDAYS[row.weekday]}s {clock.span(row.start, row.end)}")
    for away in instance.absences:
        since = "" if away.start is None else f" from {clock.time(away.start)}"
        until = "" if away.end is None else f" until {clock.time(away.end)}"
        if away.last >= 1:
            rules[away.patient].append(f"away {clock.days(away.first, away.last)}{since}{until}")
    for key, patient in instance._patients.items():
        if patient.longest_stay is not None:
            rules[key].append(f"stays at most {clock.length(patient.longest_stay)}")
    for past in instance.history:
        rules[past.patient].append(f"had {past.service} on {clock.day(past.day)}")
    return dict(rules)
