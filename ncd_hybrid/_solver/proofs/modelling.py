"""The rows that a level's program begins with."""

from collections import defaultdict

from ..._checking.proofs.dates import DateRules
from ..._checking.proofs.rows import on
from ..._model import proof
from ..._model.proof import PacketDay
from .date_rows import patient_rows, promises
from .day_rows import PatientService, limit_spans, limit_units
from .program import Program
from .trials import Trials


def model_level(program: Program, trials: Trials, costs: list[dict[str, int]]) -> dict[PacketDay, str]:
    """Add the first rows for the last of the `costs`, and return the variable of each (packet, day)."""
    dates = trials.dates
    for reason in (*map(proof.CostCap, range(len(costs) - 1)), *promises(dates)):
        program.add(reason)
    variables: dict[PacketDay, str] = {}
    for packets in _patients_who_matter(dates, costs).values():
        trials.check_time()
        for reason in patient_rows(dates, packets):
            program.add(reason)
        variables |= {(k, day): on(day, k) for k in packets for day in sorted(dates.open[k])}
    appointments: dict[int, set[PatientService]] = defaultdict(set)
    for k, day in variables:
        appointments[day].update((dates.packets[k].patient, service) for service in dates.packets[k].services)
    for day, asked in sorted(appointments.items()):
        trials.check_time()
        limit_units(program, trials.days, day, sorted(asked))
        limit_spans(program, dates.instance, trials.days, day, sorted(asked))
    return variables


def _patients_who_matter(dates: DateRules, costs: list[dict[str, int]]) -> dict[str, list[int]]:
    """The packets of each patient who counts in the costs, or has a follow-up or a pin.

    Others could only take up room.
    """
    packets = {k for k in dates.packets if any(f"missed {k}" in level for level in costs)}
    packets.update(k for ways in dates.follow_ups.values() for k, _ in ways)
    patients = {dates.packets[k].patient for k in packets} | {pin.patient for pin in dates.instance.pins}
    own = defaultdict(list)
    for k, packet in dates.packets.items():
        if packet.patient in patients:
            own[packet.patient].append(k)
    return own
