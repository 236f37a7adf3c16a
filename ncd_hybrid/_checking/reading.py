"""A result as the checker reads it: what it holds as fact, what is to be judged, and which packets it had to place."""

from dataclasses import replace
from typing import Any

from .._model.instance import Instance
from .._model.people import other_names
from .._model.records import Packet, Pin
from .._model.result import Appointment, Result, Scheduled, rewritten
from .._model.spelling import Spelling
from .._model.validation import known_names
from .demand import Demand, PatientPacket


class Reading:
    """A result, split into its past, which is fact, and its schedule, which is judged.

    The past is the days before `start`, and the visits of that day that began before `time`.
    """

    def __init__(self, instance: Instance, result: Result) -> None:
        result = _with_numbers(instance, result)
        self.instance, self.result, self.demand = instance, result, Demand(instance)
        self.start, self.time = max(1, result.replanned_from or 1), result.replanned_time or 0
        self._replanned = result.replanned_from is not None
        self._begun: set[str] = set()
        self.past_rows: list[Scheduled] = []
        self.past_appointments: list[Appointment] = []
        if self._replanned:
            self._read_the_past()
        self.rows = [row for row in result.scheduled if not self.is_fact(row.patient, row.day)]
        self.appointments = [a for a in result.appointments if not self.is_fact(a.patient, a.day)]
        self.packets = self._packets()

    def is_fact(self, patient: str, day: int) -> bool:
        return self._replanned and (day < self.start or (day == self.start and patient in self._begun))

    def _read_the_past(self) -> None:
        """Gather the result's past.

        It may spell a name in another letter case or spacing than the instance now does.
        """
        result = self.result
        spelt: dict[str, Any] = {kind: Spelling(names) for kind, names in known_names(self.instance).items()}
        patient = spelt["patient"]
        stems = Spelling(repeats.stem for repeats in self.demand.all_repeats)
        singles = Spelling(packet.id for packet in self.instance.single_packets)
        begun = {a.patient for a in result.appointments if a.day == self.start and a.start < self.time}
        self._begun = begun | {patient[name] for name in begun}
        for row in (*result.done, *result.scheduled):
            if self.is_fact(row.patient, row.day):
                stem, slash, number = singles[row.packet].rpartition("/")
                self.past_rows.append(Scheduled(patient[row.patient], stems[stem] + slash + number, row.day))
        for a in (*result.history, *result.appointments):
            if self.is_fact(a.patient, a.day):
                names = {kind: spelt[kind][getattr(a, kind)] for kind in ("patient", "service", "operator")}
                self.past_appointments.append(replace(a, **names))

    def _packets(self) -> dict[PatientPacket, Packet]:
        """The packets that count in the cost, with their windows cut to the horizon."""
        instance, demand, horizon = self.instance, self.demand, self.instance.horizon
        extended = list(demand.extended_into(horizon))
        found = [*demand.due_on(1, horizon), *(packet for packet in extended if packet.ideal > horizon)]
        early = [packet for packet in extended if packet.ideal < 1]
        if self._replanned or self.result.carried:
            carried = {(row.patient, row.packet) for row in self.result.carried}
            found += [p for p in (*early, *demand.open_on_day_one()) if (p.patient, p.id) in carried]
        else:
            caught_up = demand.open_on_day_one() if instance.catch_up else ()
            found += [*early, *(packet for packet in caught_up if not demand.is_in_history(packet))]
        packets = {(packet.patient, packet.id): packet for packet in found}
        for row in self.result.discharged:
            if (packet := demand.find(row.patient, row.packet)) and (end := demand.end(packet)) is not None:
                if row.day > end:
                    packets.pop((row.patient, row.packet), None)
                elif packet.earliest <= horizon:
                    packets[row.patient, row.packet] = packet
        return {key: _cut_to(horizon, packet) for key, packet in packets.items() if key not in demand.settled}

    def given_before(self) -> list[tuple[str, str, int]]:
        """Each (patient, service, day) of the history, of what is done elsewhere, and of the result's past."""
        return [
            *((row.patient, row.service, row.day) for row in self.instance.history),
            *((packet.patient, s, day) for packet, day in self.demand.done_elsewhere() for s in packet.services),
            *((a.patient, a.service, a.day) for a in self.past_appointments),
        ]

    def under_way(self) -> list[Appointment]:
        """The appointments that are fact, but have yet to end."""
        return [a for a in self.past_appointments if a.day == self.start and a.start + (a.duration or 0) > self.time]

    def has_passed(self, pin: Pin) -> bool:
        """Is a pin's time over, has its visit begun, or was it missed earlier on the first open day?"""
        if pin.day != self.start:
            return pin.day < self.start
        missed = self.time and any(
            (row.patient, row.day) == (pin.patient, pin.day) and row.service in (None, pin.service)
            for row in self.instance.missed
        )
        return bool(missed) or self.is_fact(pin.patient, pin.day) or (pin.start is not None and pin.start < self.time)


def _with_numbers(instance: Instance, result: Result) -> Result:
    """The result with each patient called by their key. It may be older than their numbers, and give names."""
    keys = other_names(instance.patients)

    def numbered(row: Any) -> Any:
        return replace(row, patient=keys[row.patient]) if row.patient in keys else row

    return rewritten(result, numbered, numbered) if keys else result


def _cut_to(horizon: int, packet: Packet) -> Packet:
    if packet.earliest >= 1 and packet.latest <= horizon:
        return packet
    return replace(packet, earliest=max(1, packet.earliest), latest=min(horizon, packet.latest))
