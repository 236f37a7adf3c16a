"""How a patient is named: in tables and results by their key, and to people by their name and number."""

from collections import Counter
from collections.abc import Sequence

from .errors import unknown
from .records import Patient, key_of
from .spelling import Spelling, letters


def label_of(patient: Patient) -> str:
    return patient.name if patient.number is None else f"{patient.name} ({patient.number})"


def other_names(patients: Sequence[Patient]) -> dict[str, str]:
    """The key for each other way to call a patient who has a number: their label, or a name that only they have."""
    numbered = [patient for patient in patients if patient.number is not None]
    if not numbered:
        return {}
    keys, bearers = set(map(key_of, patients)), Counter(letters(patient.name) for patient in patients)
    names = {patient.name: key_of(patient) for patient in numbered if bearers[letters(patient.name)] == 1}
    names |= {label_of(patient): key_of(patient) for patient in numbered}
    return {name: key for name, key in names.items() if name not in keys}


def unknown_patient(text: str, patients: Sequence[Patient]) -> str:
    """Why a text names no patient: several have that name, or none."""
    numbers = [f"'{p.number}'" for p in patients if p.number is not None and letters(p.name) == letters(text)]
    if len(numbers) > 1:
        return f"{len(numbers)} patients are called '{text}'; give the number, {' or '.join(numbers)}"
    return unknown("patient", text, [*map(key_of, patients), *other_names(patients)])


class PatientSpelling(dict[str, str]):
    """The key for any way to name a patient, in any letter case or spacing. Other texts stay as they are."""

    def __init__(self, patients: Sequence[Patient]) -> None:
        self._keys = other_names(patients)
        self._spelling = Spelling([*map(key_of, patients), *self._keys])

    def __missing__(self, text: str) -> str:
        name = self._spelling[text]
        self[text] = self._keys.get(name, name)
        return self[text]
