"""Our own ways to choose the blocks of a round of price cuts."""

from collections.abc import Callable, Iterable, Iterator

from ..._model.errors import InputError, unknown
from ..problem.price_cuts import Block, PriceCut
from .pricing import Pricing

PriceStrategy = Callable[[Pricing], Iterable[PriceCut]]

_SAMPLES = 5
"""The default strategy takes the days in this many samples: every fifth day, then those after them, and so on."""
_LEAST_GAIN = 0.3
"""It stops if all days together, at the rate so far, would raise the bound by less than this."""


def _patients(pricing: Pricing) -> Iterator[PriceCut]:
    return (pricing.solve(Block(patients=[patient])) for patient in pricing.patients)


def _days(pricing: Pricing) -> Iterator[PriceCut]:
    return (pricing.solve(Block(days=[day])) for day in pricing.days)


def _agendas(pricing: Pricing) -> Iterator[PriceCut]:
    return (pricing.solve(Block(days=[day], agendas=True)) for day in pricing.days)


def _auto(pricing: Pricing) -> Iterator[PriceCut]:
    """Each patient, and then each day. Patients go first, since after the days they would have little left to gain.

    The days are taken in samples, and given up once a sample gains too little.
    """
    yield from _patients(pricing)
    before = pricing.bound
    for first in range(_SAMPLES):
        yield from (pricing.solve(Block(days=[day])) for day in pricing.days[first::_SAMPLES])
        if (pricing.bound - before) * _SAMPLES < _LEAST_GAIN:
            return


BLOCKS: dict[str, PriceStrategy] = {"auto": _auto, "patients": _patients, "days": _days, "agendas": _agendas}


def price_strategy(name: str) -> PriceStrategy:
    """One of our strategies, as `--prices` names it: kinds of block joined by +, which are solved in that order."""
    kinds = [] if name == "none" else name.split("+")
    for kind in kinds:
        if kind not in BLOCKS:
            known = f"none, {', '.join(BLOCKS)}, module:function"
            raise InputError(f"--prices: {unknown('kind of block', kind, BLOCKS)} (choose from {known})")

    def strategy(pricing: Pricing) -> Iterator[PriceCut]:
        for kind in kinds:
            yield from BLOCKS[kind](pricing)

    return strategy
