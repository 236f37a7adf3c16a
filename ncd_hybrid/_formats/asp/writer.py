"""An instance as ASP facts, in the authors' English predicates wherever those can say it."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator

from ..._model.instance import Instance
from ..._model.records import Shift, key_of
from ..tables import OPTIONAL_SETTINGS, version_needed
from .predicates import PATIENT_NAME, PROPERTIES, TABLE_OF
from .text import term


def write_facts(instance: Instance) -> str:
    """The instance as facts.

    Version 1 lists shifts and packets as the authors do; later ones keep each table as stated.
    """
    version = version_needed(instance)
    header = f"% An ncd-hybrid instance.\nformat_version({version}).\nhorizon(1..{instance.horizon}).\n"
    if version == 1:
        parts = (_clinic(instance, instance.shifts), _pathways(instance), _additions(instance))
    else:
        parts = (_clinic(instance, instance.dated_shifts), _tables(instance), _additions(instance))
    return header + "".join(f"{line}\n" for part in parts for line in dict.fromkeys(part))


Argument = str | int | tuple[str | int, ...] | None


def _fact(name: str, *arguments: Argument) -> str:
    return f"{name}({', '.join(map(_term, arguments))})."


def _term(value: Argument) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_term, value))})" if len(value) > 1 else _term(value[0])
    return "()" if value is None else term(value) if isinstance(value, str) else str(value)


def _tables(instance: Instance) -> Iterator[str]:
    for setting in OPTIONAL_SETTINGS:
        if value := getattr(instance, setting.field):
            yield _fact(setting.field, "true" if value is True else value)
    for name, (field, _) in PROPERTIES.items():
        for record in getattr(instance, field):
            if (value := getattr(record, name)) is not None:
                owner = key_of(record) if field == "patients" else record.name
                yield _fact(name, owner, value.isoformat() if isinstance(value, datetime.date) else value)
    for patient in instance.patients:
        if patient.number is not None:
            yield _fact(PATIENT_NAME, patient.number, patient.name)
    for name, table in TABLE_OF.items():
        for record in getattr(instance, table.field):
            values = [getattr(record, column.field) for column in table.columns]
            while values[-1] is None:
                values.pop()
            yield _fact(name, *values)


def _clinic(instance: Instance, shifts: Iterable[Shift]) -> Iterator[str]:
    totals: Counter[tuple[int, str]] = Counter()
    for service in instance.services:
        yield _fact("care_unit", service.care_unit)
        yield _fact("service", service.name, service.care_unit, service.duration, 0)
    for shift in shifts:
        totals[shift.day, shift.care_unit] += shift.end - shift.start
        yield _fact("capacity", shift.day, shift.care_unit, shift.operator, shift.start, shift.end - shift.start)
    for (day, unit), total in totals.items():
        yield _fact("capacity", day, unit, total)
    for interdiction in instance.interdictions:
        yield _fact("interdiction", interdiction.service, interdiction.forbids, interdiction.days)
    for necessity in instance.necessities:
        yield _fact("necessity", necessity.service, necessity.requires, (necessity.earliest, necessity.latest))
    for key, patient in instance._patients.items():
        yield f"{_fact('patient', key)} {_fact('priority', key, patient.priority)}"


def _pathways(instance: Instance) -> Iterator[str]:
    kinds = {services: f"pkt{i}" for i, services in enumerate(dict.fromkeys(s.services for s in instance.steps))}
    for services, kind in kinds.items():
        yield " ".join(_fact("service_in_packet", kind, service) for service in services)
    for series in instance._due.all_series:
        enrolment, step, occurrences = series.enrolment, series.step, series.numbers(1, instance.horizon)
        course = (enrolment.patient, enrolment.pathway, enrolment.round)
        yield _fact("patient_follows_protocol", *course[:2])
        yield _fact("protocol_iteration_start", *course, enrolment.start)
        key = (*course, step.name)
        properties: dict[str, str | int] = {
            "packet_type": kinds[step.services],
            "packet_start": step.first,
            "packet_frequency": step.every,
            "freq_wrt": "start_date",
            "packet_tolerance": step.tolerance,
            "n_occurrences": max(occurrences, default=0) if step.times is None else step.times,
        }
        yield " ".join([_fact("packet_instance", *key), *(_fact(n, *key, value) for n, value in properties.items())])
    for absence in instance.absences:
        yield _fact("absence", absence.patient, absence.first, absence.last)


def _additions(instance: Instance) -> Iterator[str]:
    if instance.start_date:
        yield _fact("calendar_start", instance.start_date.isoformat())
    for packet in instance.single_packets:
        yield _fact("single_packet", packet.patient, packet.id, packet.ideal, packet.earliest, packet.latest)
        for service in packet.services:
            yield _fact("single_packet_service", packet.patient, packet.id, service)
    for pin in instance.pins:
        yield _fact("pin", pin.patient, pin.service, pin.day)
        if pin.operator is not None:
            yield _fact("pin_operator", pin.patient, pin.service, pin.day, pin.operator)
        if pin.start is not None:
            yield _fact("pin_start", pin.patient, pin.service, pin.day, pin.start)
