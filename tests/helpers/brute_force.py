"""The rules and the optimum of a tiny instance, by trying everything. Nothing here uses a solver's code."""

from dataclasses import replace
from functools import cache
from itertools import combinations, product


@cache
def fits(shifts, tasks):
    """`shifts` are (unit, start, end) and `tasks` (patient, unit, duration). Every place is tried for every task."""

    def place(rest, taken):
        if not rest:
            return True
        patient, unit, duration = rest[0]
        for index, (own_unit, first, end) in enumerate(shifts):
            for start in range(first, end - duration + 1) if own_unit == unit else ():
                slots = {(who, t) for who in (index, f"patient {patient}") for t in range(start, start + duration)}
                if taken.isdisjoint(slots) and place(rest[1:], taken | slots):
                    return True
        return False

    return place(sorted(tasks, key=lambda task: -task[2]), frozenset())


def appointments(plan):
    return {(packet.patient, service, day) for packet, day in plan.items() for service in packet.services}


def day_fits(instance, plan, day):
    return agenda(instance, plan, day) is not None


def agenda(instance, plan, day):
    """An appointment may have a guest whom every one of its packets admits."""
    wanted = {}
    for packet in (packet for packet in plan if plan[packet] == day):
        for service in packet.services:
            guests = frozenset(instance._guests.get((packet.patient, packet.id, service), ()))
            wanted[packet.patient, service] = guests & wanted.get((packet.patient, service), guests)
    return _agenda(instance, day, frozenset(wanted.items()))


@cache
def _agenda(instance, day, wanted):
    """Every place is tried for every appointment. Each is (start, end, patient, service, (care unit, operator))."""
    service = {service.name: service for service in instance.services}
    orders = {(order.service, order.before): order.gap for order in instance.orders}
    walks = {frozenset((walk.care_unit, walk.other)): walk.minutes for walk in instance.walks}
    stay = {patient.name: patient.longest_stay or 99 for patient in instance.patients}

    def agree(one, other):
        (start, end, p, s, who), (later, last, q, t, whom) = sorted((one, other))
        if p != q:
            return who != whom or end <= later
        gap = max(orders.get((s, t), 0), walks.get(frozenset((who[0], whom[0])), 0))
        return (t, s) not in orders and end + gap <= later and last - start <= stay[p]

    def equipped(placed):
        return all(
            sum(start <= time < end and s in kind.services for start, end, _, s, _ in placed) <= kind.count
            for kind in instance.equipment
            for time, *_ in placed
        )

    def extend(rest, placed):
        if not rest:
            return placed
        free = (new for new in rest[0] if all(agree(new, old) for old in placed) and equipped([*placed, new]))
        return next(filter(None, (extend(rest[1:], [*placed, new]) for new in free)), None)

    places = (list(_places(instance, day, p, service[s], guests)) for (p, s), guests in sorted(wanted))
    return extend(sorted(places, key=len), [])


def _places(instance, day, patient, service, guests):
    rows = [row for row in instance.providers if row.service == service.name]
    allowed = [r.operator for r in rows if r.patient == patient] or [r.operator for r in rows if r.patient is None]
    allowed = allowed and [*allowed, *guests]
    hours = [row for row in instance.service_hours if row.service == service.name]
    week = [row for row in instance.availabilities if row.patient == patient]
    away = [row for row in instance.absences if row.patient == patient and row.first <= day <= row.last]
    pins = [pin for pin in instance.pins if (pin.patient, pin.service, pin.day) == (patient, service.name, day)]
    for shift in instance.shifts:
        if (shift.day, shift.care_unit) == (day, service.care_unit) and shift.operator in (allowed or [shift.operator]):
            for start in range(shift.start, shift.end - service.duration + 1):
                end = start + service.duration
                if (
                    (not hours or any(row.start <= start and end <= row.end for row in hours))
                    and (not week or any(r.weekday == day - 1 and r.start <= start and end <= r.end for r in week))
                    and all(row.start is not None and (end <= row.start or row.end <= start) for row in away)
                    and all(pin.operator in (None, shift.operator) and pin.start in (None, start) for pin in pins)
                ):
                    yield start, end, patient, service.name, (shift.care_unit, shift.operator)


def known(instance, plan):
    return appointments(plan | done(instance)) | {(past.patient, past.service, past.day) for past in instance.history}


@cache
def done(instance):
    days = {(row.patient, row.packet): row.day for row in instance.decisions if row.decision == "done"}
    return {p: days[p.patient, p.id] for p in replace(instance, decisions=()).packets if (p.patient, p.id) in days}


def last_day(instance, packet):
    """With a calendar, nothing is booked after an enrolment's end."""
    end = instance.enrolments[0].end if instance.start_date and packet.id.startswith("care/") else None
    return min(packet.latest, end or packet.latest)


def to_buy(instance, plan, objective):
    """What the packets cost that are left out and could not wait for the next plan."""
    longer = replace(instance, horizon=instance.horizon + 1).packets if instance.start_date else ()
    waiting = {(p.patient, p.id) for p in longer if last_day(instance, p) > instance.horizon}
    return sum(cost(instance, [*plan, *(p for p in instance.packets if (p.patient, p.id) in waiting)], objective))


def forbidden(instance, plan):
    gets = appointments(plan)
    spans = [(rule.service, rule.forbids, rule.days) for rule in instance.interdictions if rule.days]
    spans += [(rule.service, rule.requires, rule.earliest - 1) for rule in instance.necessities]
    given = known(instance, plan)
    pairs = (((p, a, d), (p, b, d + gap)) for a, b, n in spans for p, s, d in given if s == a for gap in range(n + 1))
    return any(second in given and (first in gets or second in gets) for first, second in pairs)


def crowded(instance, plan, start=1):
    days = [day for packet, day in plan.items() if packet.id.startswith("care/")]
    facts = [day for packet, day in done(instance).items() if packet.id.startswith("care/")]
    for past in instance.history if days and instance.start_date else ():
        if past.day < 1 and (past.patient, past.service) == (
            instance.enrolments[0].patient,
            *instance.steps[0].services,
        ):
            facts.append(past.day)
    pairs = (*combinations(days, 2), *product((day for day in days if day >= start), facts))
    return any(abs(a - b) < instance.steps[0].least_gap for a, b in pairs)


def unmet(instance, plan, of_history=False, start=1):
    given = known(instance, plan)
    judged = known(instance, {}) if of_history else appointments(plan)
    needs = [(rule, rule.earliest, rule.latest) for rule in instance.necessities]
    needs += [] if of_history else [(rule, -rule.latest, -rule.earliest) for rule in instance.prerequisites]
    return {
        (p, rule.requires, d)
        for rule, lo, hi in needs
        for p, s, d in judged
        if s == rule.service and d + hi <= instance.horizon and (start <= d + hi or not of_history)
        if not any((p, rule.requires, d + gap) in given for gap in range(lo, hi + 1))
    }


def is_valid(instance, plan, start=1, past=()):
    """The `past` holds the (packet, day) pairs before `start`. Their appointments are in the instance's history."""
    return (
        {(pin.patient, pin.service, pin.day) for pin in instance.pins if pin.day >= start} <= appointments(plan)
        and not forbidden(instance, plan)
        and not unmet(instance, plan, start=start)
        and not crowded(instance, plan | dict(past), start)
        and all(day_fits(instance, plan, day) for day in set(plan.values()))
    )


@cache
def valid_plans(instance, start=1, past=()):
    """Each packet is added to each plan so far. A clash or a day that fails is never mended by adding more."""
    plans = [{}]
    for packet in (packet for packet in instance.packets if packet not in dict(past)):
        days = range(max(start, packet.earliest), last_day(instance, packet) + 1)
        grown = ((plan | {packet: day}, day) for plan in plans for day in days)
        plans += [plan for plan, day in grown if day_fits(instance, plan, day) and not forbidden(instance, plan)]
    return [plan for plan in plans if is_valid(instance, plan, start, past)]


def cost(instance, plan, objective="priority"):
    priority = {patient.name: patient.priority for patient in instance.patients}
    duration = {service.name: service.duration for service in instance.services}
    missed = [packet for packet in instance.packets if packet not in plan]
    if objective == "count":
        return (len(missed),)
    if objective == "duration":
        return (sum(priority[packet.patient] * duration[s] for packet in missed for s in packet.services),)
    levels = sorted({priority[packet.patient] for packet in instance.packets}, reverse=True)
    return tuple(sum(priority[packet.patient] == level for packet in missed) for level in levels)


def optimum(instance, objective="priority"):
    """The follow-ups that the history makes due come first."""
    return min((len(unmet(instance, plan, True)), cost(instance, plan, objective)) for plan in valid_plans(instance))[1]


def plan_of(instance, result):
    packets = {(packet.patient, packet.id): packet for packet in instance.packets}
    return {packets[row.patient, row.packet]: row.day for row in result.scheduled}
