"""What each patient and operator was last told. A call is the difference between that and the plan."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from .moments import Moment
from .plan import Booking

Audience = Literal["patient", "operator"]
Person = tuple[Audience, str]
Diaries = Mapping[Person, tuple[Booking, ...]]

Difference = tuple[Booking | None, Booking | None]
"""A booking as it was and as it is. For a new one the first is None, and for a cancelled one the second."""

Numbered = list[dict[Person, list[int | Booking]]]
"""All that was told, where a booking that the plan has is just its number in the plan. That is quick to pickle."""


@dataclass(frozen=True)
class Told:
    """The bookings that each person knows of.

    For those who were told under the present plan, `before` has what they knew until then, in case that was a slip.
    """

    last: Diaries = field(default_factory=dict)
    before: Diaries = field(default_factory=dict)

    def expects(self, booking: Booking) -> bool:
        """Did the patient know when and where to come? They need not have known who would see them."""
        return any(known[:5] == booking[:5] for known in self.last.get(("patient", booking.patient), ()))

    def marked(self, people: Iterable[Person], planned: Diaries) -> "Told":
        told = {person: planned.get(person, ()) for person in people}
        return Told({**self.last, **told}, {**self.before, **{person: self.last.get(person, ()) for person in told}})

    def unmarked(self, people: Iterable[Person]) -> "Told":
        restored = {person: self.before[person] for person in people if person in self.before}
        return Told({**self.last, **restored}, {p: known for p, known in self.before.items() if p not in restored})

    def for_next_plan(self, now: Moment, ahead: Iterable[Booking]) -> "Told":
        """What people know as the next plan begins.

        What has passed is forgotten, unless it has moved to a time still ahead.
        """
        moved = {booking.uid for booking in ahead}
        kept = {p: tuple(b for b in known if b[:2] >= now or b.uid in moved) for p, known in self.last.items()}
        return Told({person: known for person, known in kept.items() if known})

    def numbered(self, planned: Sequence[Booking]) -> Numbered:
        numbers: dict[Booking, int | Booking] = {booking: number for number, booking in enumerate(planned)}
        return [
            {person: [numbers.get(booking, booking) for booking in known] for person, known in each.items()}
            for each in (self.last, self.before)
        ]

    @classmethod
    def from_numbered(cls, numbered: Numbered, planned: Sequence[Booking]) -> "Told":
        last, before = (
            {person: tuple(planned[b] if isinstance(b, int) else b for b in known) for person, known in each.items()}
            for each in numbered
        )
        return cls(last, before)


def diaries(bookings: Iterable[Booking]) -> Diaries:
    own: dict[Person, list[Booking]] = defaultdict(list)
    for booking in bookings:
        own["patient", booking.patient].append(booking)
        own["operator", booking.operator].append(booking)
    return {person: tuple(each) for person, each in own.items()}


def differences(known: Sequence[Booking], planned: Sequence[Booking], now: Moment) -> list[Difference]:
    """What someone who has `known` bookings must hear to know the `planned` ones.

    Nobody is told of a time that has passed.
    """
    if known == planned:
        return []
    old, new = ({booking.place: booking for booking in each} for each in (known, planned))
    gone = [booking for place, booking in old.items() if place not in new]
    by_uid, found = {booking.uid: booking for booking in gone}, list[Difference]()
    for place, booking in new.items():
        if place not in old and booking[:2] >= now:
            found.append((by_uid.get(booking.uid), booking))
    moved = {before for before, _ in found}
    return [*found, *((booking, None) for booking in gone if booking not in moved and booking[:2] >= now)]
