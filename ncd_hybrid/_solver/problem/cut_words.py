"""A cut as a sentence, in the instance's names."""

from collections.abc import Iterable

from ..._model.phrases import counted, listed
from . import bits
from .cuts import Condition, Cut, Load, OnDay, Patients
from .names import Names


def in_words(cut: Cut, names: Names) -> str:
    days = listed(names.days(first, last) for first, last in bits.runs(bits.of(cut.days)))
    conditions = [_condition(condition, names) for condition in cut.conditions]
    lead = "this may not hold" if len(conditions) == 1 else "these may not all hold"
    return f"On {days}, {lead}: {'; '.join(conditions)}."


def _condition(condition: Condition, names: Names) -> str:
    match condition:
        case OnDay(packet):
            return f"{names.packet(packet)} is on the day"
        case Load(patient=int(patient)):
            return f"{names.patient(patient)} has {_load(condition, names)}"
        case Load():
            return f"the day has {_load(condition, names)}"
        case Patients():
            demands = (" and ".join(_load(load, names) for load in demand) for demand in condition.demands)
            who = "some patient has" if condition.at_least == 1 else f"{condition.at_least} patients each have"
            return f"{who} {', or else '.join(demands)}"


def _load(load: Load, names: Names) -> str:
    services = [(_service(load, service, names), weight) for service, weight in load.weights]
    if any(weight != 1 for _, weight in services):
        weights = listed(f"{weight} for each {service}" for service, weight in services)
        return f"a load of {load.at_least} or more, at {weights}"
    kinds = _either(service for service, _ in services)
    kinds = f"({kinds})" if len(services) > 1 else kinds
    return f"{'an appointment' if load.at_least == 1 else counted(load.at_least, 'appointment')} for {kinds}"


def _service(load: Load, service: int, names: Names) -> str:
    """A service's name, with the patients whose appointments count, unless all do."""
    if load.among is None or load.patient is not None:
        return names.service(service)
    patients = sorted(patient for patient, own in load.among if own == service)
    return f"{names.service(service)} (of {_either(map(names.patient, patients))})"


def _either(names: Iterable[str]) -> str:
    return " or ".join(names) or "none"
