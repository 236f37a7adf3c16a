"""How the checker refuses a proof: for a false step, or for taking too long."""

from collections.abc import Iterator
from contextlib import contextmanager

MOST_STEPS = 100_000_000


class RefusalError(Exception):
    """The proof does not show its bound. The message says where and why."""

    pass


class TooLongError(RefusalError):
    """Checking has used up its steps, so the proof is neither accepted nor shown to be false."""

    pass


def require(condition: object, cause: str) -> None:
    if not condition:
        raise RefusalError(cause)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Add this place in the proof to the message of any refusal."""
    try:
        yield
    except RefusalError as refusal:
        raise type(refusal)(f"{place}: {refusal}") from None
    except KeyError as error:
        raise RefusalError(f"{place}: it names {error}, which does not exist") from None


class Steps:
    """Counts the work, in units of about one addition."""

    def __init__(self, most: int = MOST_STEPS) -> None:
        self.taken, self.most = 0, most

    def take(self, steps: int) -> None:
        self.taken += steps
        if self.taken > self.most:
            raise TooLongError(f"checking takes more than the limit of {self.most:,} steps")
