"""What a proof holds. docs/proofs.md explains it.

A proof refutes, level by level, that any schedule costs less than the bound. Each refutation is a set of linear rows,
each with a `Reason` why every schedule keeps it, and a tree of branches whose leaves add rows up to a contradiction.
Packets and shifts are numbers, as the checker's `DateRules` and `DaySearch` count them.
"""

from typing import NamedTuple

PacketDay = tuple[int, int]
"""A packet and a day."""
Counts = tuple[int, ...]


class Closed(NamedTuple):
    """No schedule has the packet on any of these days. The reason is "clash", "need" or "no fit"."""

    packet: int
    reason: str
    days: tuple[int, ...]


class Group(NamedTuple):
    """Some (patient, service) appointments of one day. Those that a schedule has are counted."""

    day: int
    appointments: tuple[tuple[str, str], ...]


class Choice(NamedTuple):
    """A list of `loads`, one of which covers the counts of the `groups`, whatever packets come.

    A load is one count for each group. Each of the `limits` weighs the groups for a knapsack, which rules out the loads
    that are too heavy.
    """

    groups: tuple[str, ...]
    limits: tuple[Counts, ...]
    loads: tuple[Counts, ...]


class Branch(NamedTuple):
    """A split on a variable.

    First comes the subtree in which it is at most `most`, then the one in which it is more.
    """

    variable: str
    most: int


class Leaf(NamedTuple):
    """The rows, each taken so many times, add up to one that no values within the variables' bounds can meet."""

    rows: tuple[int, ...]
    multipliers: tuple[int, ...]


Tree = tuple[Branch | Leaf, ...]
"""The nodes of a tree of branches, in preorder."""


class OneDay(NamedTuple):
    """The packet is on one of its open days, or it is missed."""

    packet: int


class CostCap(NamedTuple):
    """The supposition that is to be refuted: this level's cost is at most so much."""

    level: int


class FollowUpMet(NamedTuple):
    """A follow-up is brought by some packet, or it is unmet."""

    number: int


class PinKept(NamedTuple):
    """Some packet brings a pinned appointment."""

    patient: str
    service: str
    day: int


class Clash(NamedTuple):
    """Any two of these dates exclude each other, so at most one is taken."""

    dates: tuple[PacketDay, ...]


class NeedMet(NamedTuple):
    """At most one of these dates is taken, and then some packet brings the service so many days later."""

    dates: tuple[PacketDay, ...]
    service: str
    earliest: int
    latest: int


class Brings(NamedTuple):
    """If the packet is on the day, its patient has the service then."""

    packet: int
    service: str
    day: int


class Count(NamedTuple):
    """A group's count is the number of its appointments that take place."""

    group: str


class Shifts(NamedTuple):
    """A group's count is the sum of its counts in the shifts that can take it."""

    group: str


class Knapsack(NamedTuple):
    """With these (group, weight) pairs, a day weighs no more than the best knapsack of each of its shifts."""

    weights: tuple[tuple[str, int], ...]


class SpanKnapsack(NamedTuple):
    """These (group, shift, weight) triples lie within one span of time, on one shift or on one kind of equipment."""

    weights: tuple[tuple[str, int, int], ...]
    equipment: str | None


class OneLoad(NamedTuple):
    """Exactly one load of a choice is taken."""

    choice: str


class Covers(NamedTuple):
    """The load that is taken covers a group's count."""

    choice: str
    group: str


class Core(NamedTuple):
    """No more than `most` of these packets fit on the day. A core has just one more, and a lifted core has others."""

    day: int
    packets: tuple[int, ...]
    most: int


class Lemma(NamedTuple):
    """The terms sum to at most `most`. The tree refutes the opposite, which it finds under the lemma's own number."""

    terms: tuple[tuple[str, int], ...]
    most: int
    tree: Tree


Reason = (
    OneDay
    | CostCap
    | FollowUpMet
    | PinKept
    | Clash
    | NeedMet
    | Brings
    | Count
    | Shifts
    | Knapsack
    | SpanKnapsack
    | OneLoad
    | Covers
    | Core
    | Lemma
)


class Refutation(NamedTuple):
    """The refutation of a cost below the bound on one level. Rows have numbers, by which leaves name them."""

    groups: dict[str, Group]
    choices: dict[str, Choice]
    rows: dict[int, Reason]
    tree: Tree


class Proof(NamedTuple):
    """No schedule costs less than `bound`. If follow-ups are due, its first entry is for those that are unmet."""

    objective: str
    bound: tuple[int, ...]
    packets: tuple[tuple[str, str], ...]
    closed: tuple[Closed, ...]
    levels: tuple[Refutation, ...]
