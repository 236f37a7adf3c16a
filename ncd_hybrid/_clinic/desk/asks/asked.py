"""What a form asks for, and for whom."""

from collections.abc import Sequence
from typing import NamedTuple

from ...record.changes import ClinicChange


class Asked(NamedTuple):
    """Changes to the clinic, with words for them. `notes` are what the preview must say in plain sight.

    Without a calendar, the days before `past_until` become past.
    """

    cause: str
    changes: Sequence[ClinicChange]
    notes: Sequence[str] = ()
    past_until: int = 1


class AskedPatient(NamedTuple):
    """The patient of a referral or a request, and the changes that put them and their details into the clinic."""

    key: str
    label: str
    changes: Sequence[ClinicChange]
    known_as: str | None
    """The patient's key until now, unless they are new."""
