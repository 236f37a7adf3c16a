"""Pins that cannot hold. An old one gives way, and a new one is refused with the cause."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ..._model.clock import Clock
from ..._model.decisions import PacketNames
from ..._model.errors import InputError
from ..._model.instance import Instance, with_packets
from ..._model.phrases import counted, listed
from ..._model.records import Pin
from ..._model.result import Result
from ..._solver.methods.conflicts import pins_to_drop
from ..._solver.problem.problem import Pinned
from ..._solver.settings.settings import Settings
from ..._solver.stages.preparation import Prepared, prepare
from ..explaining.blocking_rules import WORDS, BlockingRules
from ..explaining.explanation import pins_text
from ..explaining.openings import prospects
from ..replanning.handover import Handover


def giving_way(instance: Instance, handover: Handover | None, new: Collection[Pin]) -> list[Pin]:
    """The fewest pins without which the rest can hold. Only the patients who have pins are put into numbers."""
    if not instance.pins:
        return []
    patients, earlier = {pin.patient for pin in instance.pins}, handover.result if handover else None
    to_book = handover.to_book if handover else instance
    theirs = with_packets(to_book, (packet for packet in to_book.packets if packet.patient in patients))
    prepared = prepare(theirs, Settings(workers=1), handover.outset.of_patients(patients) if handover else None)
    translation = prepared.translation
    pins = {(translation.patients[p.patient], translation.services[p.service], p.day): p for p in instance.pins}
    found, clash = pins_to_drop(prepared.job, {pinned for pinned, pin in pins.items() if pin in new})
    if len(clash) > 1:
        text = pins_text([pins[pinned] for pinned in clash], instance)
        raise InputError(f"{text} cannot all hold together; without any one of them, the rest can")
    if clash:
        pin = pins[clash[0]]
        raise InputError(
            f"{pins_text([pin], instance)} cannot hold: {_cause(prepared, instance, earlier, pin, clash[0])}"
        )
    return [pins[pinned] for pinned in found]


def _cause(prepared: Prepared, instance: Instance, earlier: Result | None, pin: Pin, pinned: Pinned) -> str:
    clock, names, due = Clock(instance.start_date), PacketNames(instance), instance._due
    given = (
        {(row.patient, row.packet) for row in earlier.scheduled if row.day < (earlier.replanned_from or 1)}
        if earlier
        else set()
    )
    own = [p for p in prepared.instance.packets if p.patient == pin.patient and pin.service in p.services]
    own = [packet for packet in own if (packet.patient, packet.id) not in given]
    if not own:
        return f"they have no packet with {pin.service} left to book in this plan"
    packet = min(own, key=lambda p: max(p.earliest - pin.day, pin.day - due.last_day(p)))
    if not packet.earliest <= pin.day <= due.last_day(packet):
        window = (
            f"the nearest window, that of {names.of(packet)}, is {clock.days(packet.earliest, due.last_day(packet))}"
        )
        return f"{window}. Choose a day in it{', or move that packet, which extends it' if clock.start_date else ''}"
    schedule = earlier or Result(scheduled=(), appointments=(), start_date=instance.start_date)
    days = prospects(replace(instance, pins=()), schedule, due.find(packet.patient, packet.id) or packet, None)
    barred = [each for each in days if each.day == pin.day and not each.only_lacks_room]
    if barred:
        return "; ".join(dict.fromkeys(o.text for o in barred[0].obstacles if o.kind not in ("displaces", "unknown")))
    return _against_its_place(prepared, instance, pin, pinned, packet.services)


def _against_its_place(
    prepared: Prepared, instance: Instance, pin: Pin, pinned: Pinned, services: Sequence[str]
) -> str:
    """Why a pin cannot hold whose day would do, but not its time or operator."""
    problem, clock = prepared.job.problem, Clock(instance.start_date)
    service = next(each for each in instance.services if each.name == pin.service)
    shifts = [
        s
        for s in instance.shifts
        if (s.day, s.care_unit) == (pin.day, service.care_unit) and pin.operator in (None, s.operator)
    ]
    if not shifts:
        return f"{pin.operator or 'anyone'} does not work in {service.care_unit} on that day"
    starts = (range(shift.start, shift.end - service.duration + 1) for shift in shifts)
    if not any(own and (pin.start is None or pin.start in own) for own in starts):
        hours = listed(f"{shift.operator} works {clock.span(shift.start, shift.end)}" for shift in shifts)
        return f"it takes {clock.length(service.duration)}, and on that day {hours}"
    tasks = [problem.task(pinned[0], prepared.translation.services[name], pin.day) for name in services]
    if kinds := BlockingRules(problem.day_rules).of(tasks, pin.day):
        return f"it goes against {listed(WORDS[kind] for kind in kinds)}"
    return f"its packet's {counted(len(services), 'service')} cannot all be given around it"
