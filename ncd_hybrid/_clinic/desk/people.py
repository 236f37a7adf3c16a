"""Who the patient on a form is. A name alone does not tell, if the details that come with it are not the known ones."""

import datetime
from dataclasses import replace
from typing import Any, Literal

from ..._model.errors import InputError
from ..._model.people import PatientSpelling, label_of, unknown_patient
from ..._model.records import Patient, key_of
from ..._model.spelling import letters
from ..record.changes import Admit, Amend, ClinicChange
from .asks import Asked, AskedPatient
from .current import Current

DETAILS = {"name": "name", "number": "number", "born": "date of birth", "phone": "phone", "priority": "priority"}
DETAILS |= {"longest_stay": "longest stay"}
"""A patient's fields, in the page's words."""


class SamePersonError(InputError):
    """The form must ask whether it means the `known` patient, whose details differ from the typed ones."""

    def __init__(self, known: Patient, typed: Patient) -> None:
        super().__init__(f"{label_of(known)} is known with other details")
        self.known, self.differences = known, differences(known, typed)


def differences(old: Patient, new: Patient) -> list[tuple[str, Any, Any]]:
    pairs = ((words, getattr(old, field), getattr(new, field)) for field, words in DETAILS.items())
    return [(words, was, typed) for words, was, typed in pairs if was != typed]


def person(
    now: Current,
    patient: str,
    same: Literal["yes", "no"] | None = None,
    known_number: str | None = None,
    **details: int | str | datetime.date,
) -> AskedPatient:
    """The patient that a form means. Someone who has left the clinic is still known.

    A new patient with a known name needs a number, and so does the one who had the name first.
    """
    typed: dict[str, Any] = details
    known = _known(now, patient, typed.get("number"))
    lowest = min((each.priority for each in now.instance.patients), default=1)
    new = replace(Patient(patient, lowest), **typed)
    if known is None:
        return AskedPatient(key_of(new), label_of(new), [Admit(new)], None)
    named = PatientSpelling([known])[patient] == key_of(known)
    amended = replace(known, **typed, name=known.name if named else patient)
    if amended == known or same == "yes":
        return AskedPatient(
            key_of(amended), label_of(amended), [Admit(known), *_amendments(known, amended)], key_of(known)
        )
    if same is None:
        raise SamePersonError(known, amended)
    new = replace(new, name=amended.name)
    if new.number is None or new.number == known.number:
        raise InputError("Number: another person needs a number of their own, or a name that nobody else has")
    if known.number is not None:
        return AskedPatient(key_of(new), label_of(new), [Admit(new)], None)
    if key_of(known) not in now.instance._patients:
        return AskedPatient(key_of(new), label_of(new), [Admit(new)], None)
    if known_number is None:
        raise InputError(f"The first one's number: two patients are called {known.name}, so both need a number")
    first = _amendments(known, replace(known, number=known_number))
    return AskedPatient(key_of(new), label_of(new), [*first, Admit(new)], None)


def _known(now: Current, name: str, number: str | None) -> Patient | None:
    """The patient who has this number if anyone does, and otherwise this name. The clinic's own patients come first."""
    everyone = [details for key, details in now.timetable.patients.items() if key == key_of(details)]
    if number and (own := [each for each in everyone if letters(each.number or "") == letters(number)]):
        return own[0]
    for among in (now.instance.patients, everyone):
        found = PatientSpelling(among)[name]
        if own := [each for each in among if key_of(each) == found]:
            return own[0]
        if namesakes := [each for each in among if letters(each.name) == letters(name)]:
            if number is None:
                raise InputError(f"Patient: {unknown_patient(name, namesakes)}, or a new number for someone else")
            return None
    return None


def _amendments(old: Patient, new: Patient) -> list[ClinicChange]:
    changed = tuple(field for field in DETAILS if getattr(old, field) != getattr(new, field))
    return [Amend(key_of(old), new, changed)] if changed else []


def details(now: Current, patient: str, **typed: Any) -> Asked:
    """Ask to change a patient's details. A field that is given as None is cleared."""
    old = now.instance._patients[patient]
    new = replace(
        old,
        **{field: value for field, value in typed.items() if value is not None or field not in ("name", "priority")},
    )
    if new == old:
        raise InputError("these are their details already")
    for key, other in now.timetable.patients.items():
        if key != patient and new.number is not None and letters(other.number or "") == letters(new.number):
            raise InputError(f"Number: it is that of {label_of(other)}")
        namesake = key != patient and key in now.instance._patients and letters(other.name) == letters(new.name)
        if namesake and None in (other.number, new.number):
            raise InputError(f"Name: another patient is called {other.name}, so both would need a number")
    return Asked(f"{label_of(old)}'s details change", _amendments(old, new))
