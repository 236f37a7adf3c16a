"""A proof's rows that come from the rules between days."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from ..._checking.proofs.dates import DateRules
from ..._model import proof
from ..._model.proof import Reason
from ..prover.date_sets import clashing_days, needing_days


def promises(dates: DateRules) -> Iterator[Reason]:
    yield from dict.fromkeys(proof.PinKept(p.patient, p.service, p.day) for p in dates.instance.pins if p.day >= 1)
    yield from map(proof.FollowUpMet, dates.follow_ups)


def patient_rows(dates: DateRules, packets: Sequence[int]) -> Iterator[Reason]:
    """The reasons for the rows on one patient, given all of their packets."""
    yield from map(proof.OneDay, packets)
    days = {k: sorted(dates.open[k]) for k in packets if dates.open[k]}
    for j, k in combinations(days, 2):
        if clash := dates.clash(j, k):
            for run, others in clashing_days(days[j], days[k], clash):
                yield proof.Clash((*((j, day) for day in run), *((k, day) for day in others)))
    for k, own in days.items():
        yield from _needs(dates, k, own)
        patient, shared = dates.packets[k].patient, {}
        for day in own:
            for service in dates.packets[k].services:
                if len(givers := dates.givers(patient, service, day, day)) > 1:
                    shared[tuple(givers)] = proof.Brings(k, service, day)
        yield from shared.values()


def _needs(dates: DateRules, k: int, days: list[int]) -> Iterator[Reason]:
    by_need = defaultdict[tuple[str, int, int], dict[int, frozenset[proof.PacketDay]]](dict)
    for day in days:
        for need in dates.needs(k, day):
            if (k, day) not in (offers := dates.offers(k, day, need)):
                by_need[need][day] = frozenset(offers)
    for need, offered in by_need.items():
        for run, _ in needing_days(offered):
            yield proof.NeedMet(tuple((k, day) for day in run), *need)
