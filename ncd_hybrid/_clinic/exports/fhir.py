"""A timetable as an HL7 FHIR R4 Bundle: its appointments, and the patients, practitioners and services they name."""

import datetime
import json
import uuid
import warnings
from collections import Counter
from typing import Any
from zoneinfo import ZoneInfo

from ..._formats.json.nodes import dumps
from ..._formats.sheets.grids import without_controls
from ..._model.result import Appointment
from ..._model.spelling import letters
from ..._model.validation import known_names
from ..care.appointments import uid
from .timetable import Timetable

FhirResource = dict[str, Any]

_NAMESPACE = uuid.UUID("b5d3a6c2-7e41-4f0a-8c19-53e9d07f2a64")
_TYPES = {"patient": "Patient", "operator": "Practitioner", "service": "HealthcareService"}


def bundle(timetable: Timetable) -> str:
    """The Bundle as JSON. An appointment's id is that of its calendar event, so it is the same in every replan."""
    if not timetable.instance.time_zone:
        warnings.warn(machine_zone_note(), stacklevel=1)
    actors = _Actors(timetable)
    present = {uid(timetable.clock.start_date, a) for a in (*timetable.result.history, *timetable.result.appointments)}
    appointments = [_appointment(timetable, a, actors, "booked") for a in timetable.appointments]
    # One that has only gone to another operator has left this agenda, but must not be cancelled for everyone.
    appointments += [
        _appointment(timetable, a, actors, "cancelled")
        for a in timetable.cancelled
        if uid(timetable.clock.start_date, a) not in present
    ]
    resources = [*actors.resources.values(), *appointments]
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    entries = [{"fullUrl": f"urn:uuid:{resource['id']}", "resource": resource} for resource in resources]
    return dumps(_filled(resourceType="Bundle", type="collection", timestamp=now, entry=entries))


def machine_zone_note() -> str:
    zone = datetime.datetime.now().astimezone().tzname()
    return (
        f"The clinic has no time zone, so FHIR times are in this machine's ({zone}). 'Time zone' (time_zone) sets it."
    )


def _appointment(timetable: Timetable, a: Appointment, actors: "_Actors", status: str) -> FhirResource:
    event = uid(timetable.clock.start_date, a)
    zone = ZoneInfo(timetable.instance.time_zone) if timetable.instance.time_zone else None
    midnight = datetime.datetime.combine(timetable.clock.date(a.day), datetime.time(), zone)
    start = (midnight + datetime.timedelta(minutes=a.start)).astimezone(datetime.UTC)
    end = start + datetime.timedelta(minutes=a.duration or 0)
    return _filled(
        resourceType="Appointment",
        id=event,
        identifier=[{"system": "urn:ietf:rfc:3986", "value": f"urn:uuid:{event}"}],
        status=status,
        serviceCategory=[{"text": without_controls(a.care_unit)}] if a.care_unit else None,
        serviceType=[{"text": without_controls(a.service)}],
        start=start.astimezone(zone).isoformat(),
        end=end.astimezone(zone).isoformat(),
        minutesDuration=a.duration,
        patientInstruction=without_controls(timetable.instructions(a) or "") if status == "booked" else None,
        participant=[{"actor": actors.reference(kind, a), "status": "accepted"} for kind in _TYPES],
    )


class _Actors:
    """The resources that appointments refer to. An id follows from a number or name, in any letter case or spacing."""

    def __init__(self, timetable: Timetable) -> None:
        self.resources: dict[tuple[str, str], FhirResource] = {}
        self._timetable = timetable
        self._alike = {kind: Counter(map(letters, names)) for kind, names in known_names(timetable.instance).items()}

    def reference(self, kind: str, a: Appointment) -> FhirResource:
        name = getattr(a, kind)
        key = kind, name if self._alike[kind][letters(name)] > 1 else letters(name)
        if key not in self.resources:
            own = str(uuid.uuid5(_NAMESPACE, json.dumps(key)))
            self.resources[key] = _filled(resourceType=_TYPES[kind], id=own, **self._details(kind, name))
        shown = self._timetable.who(name) if kind == "patient" else name
        return {"reference": f"urn:uuid:{self.resources[key]['id']}", "display": without_controls(shown)}

    def _details(self, kind: str, name: str) -> FhirResource:
        if kind == "service":
            return {"name": without_controls(name)}
        if kind == "operator" or (patient := self._timetable.patients.get(name)) is None:
            return {"name": [{"text": without_controls(name)}]}
        return {
            "identifier": patient.number and [{"value": without_controls(patient.number)}],
            "name": [{"text": without_controls(patient.name)}],
            "telecom": patient.phone and [{"system": "phone", "value": without_controls(patient.phone)}],
            "birthDate": patient.born and patient.born.isoformat(),
        }


def _filled(**fields: Any) -> FhirResource:
    """A resource without its empty values, which FHIR does not allow."""
    return {name: value for name, value in fields.items() if value}
