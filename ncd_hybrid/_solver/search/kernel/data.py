"""What the kernel reads: a problem as flat arrays.

Lists of lists lie end to end in one array. `x_begin[i]` is where those of `i` begin, and `x_begin[i + 1]` their end.
"""

from array import array
from typing import Any, TypeAlias

Ints: TypeAlias = "array[int]"


def filled(length: int, value: int = 0) -> Ints:
    return array("i", [value]) * length


class Fields:
    """A record whose fields are given by name."""

    def __init__(self, **fields: Any) -> None:
        for name, value in fields.items():
            setattr(self, name, value)


class Tasks(Fields):
    """Every appointment that there could be, in the order of days and patients.

    A line serves one task at a time: it is a shift, or one copy of a resource on one day. A task has a node for its
    shift, and then one for each resource that it holds. The first nodes of all are the lines' own heads.
    """

    duration: Ints
    day: Ints
    visit: Ints
    """A number for the task's patient and day. That visit's tasks are those from `task_begin[visit]` on."""
    task_begin: Ints
    stay: Ints
    """The longest that the task's visit may last."""
    kind: Ints
    kinds: int
    pause: Ints
    """At `kinds * a + b`, the least time between a task of kind a and a later one of kind b. `never` forbids that."""
    never: int
    window_begin: Ints
    window_end: Ints
    window_shift: Ints
    """In a window, a task may start from `window_first` to `window_last`. Its shift is counted within the day."""
    window_first: Ints
    window_last: Ints
    earliest: Ints
    """A task's first start in any window, and `latest` its last."""
    latest: Ints
    line_begin: Ints
    """Each day's lines. Its shifts come first."""
    length: Ints
    longest: Ints
    """For a shift, the longest duration of a task in its care unit."""
    operator: Ints
    skills: Ints
    """For a shift, the number of services that name its operator."""
    node_begin: Ints
    owner: Ints
    """The task of a node, and -1 for the head of a line."""
    copy_begin: Ints
    """The lines of the resource that a node holds, up to `copy_end`."""
    copy_end: Ints
    course: Ints
    """A number for the task's patient and service."""
    past_operator: Ints
    """For a course, who last gave it before the plan."""
    promised_shift: Ints
    """The place that an earlier plan gave the task, with `promised_start`."""
    promised_start: Ints


class Packets(Fields):
    """The packets, their choices of a day, the rules between days, and the cost.

    A rule between days is a link from a packet to a group of packets, with the days from `lo` to `hi` after its own.
    There are three kinds. No rival may lie on those days. A need must be met on them. Dependants on them may need this
    packet. Groups also hold the history, as further packets that always have their `past_day`.
    """

    choice_begin: Ints
    packet: Ints
    day: Ints
    task_begin: Ints
    """Where each choice's `tasks` begin."""
    tasks: Ints
    user_begin: Ints
    """Where each task's `users` begin, which are the choices that bring it."""
    users: Ints
    cell: Ints
    """For each task, a number for its day and care unit."""
    caller_begin: Ints
    """Where each cell's `callers` begin, which are the choices that have a task in it."""
    callers: Ints
    horizon: int
    past_day: Ints
    rival_begin: Ints
    """A packet's links are its rivals, then its needs, and then its dependants."""
    need_begin: Ints
    dependant_begin: Ints
    link_end: Ints
    link_group: Ints
    link_lo: Ints
    link_hi: Ints
    member_begin: Ints
    members: Ints
    empty_cost: Ints
    """For each level, the cost of the empty plan. Level 0 counts the pins and the required packets that are missed."""
    price_begin: Ints
    """For each packet, the levels on which it costs to miss it, the highest first, and how much."""
    price_level: Ints
    price: Ints
    dated_levels: Ints
    dated: Ints
    """For each choice, its price on each of the `dated_levels`."""
    visit_level: int
    duty_begin: Ints
    """Where each choice's `duties` begin: the pins and follow-ups that it meets.

    An unmet one costs 1 on its `duty_level`.
    """
    duties: Ints
    duty_level: Ints


class PackingRows(Fields):
    """The packing rows of each cell. A task has a weight for each row of its cell, from `weight_begin[task]` on."""

    row_begin: Ints
    most: Ints
    weight_begin: Ints
    weights: Ints


class Penalties(Fields):
    """What guides the search beside the cost, in thousandths of a step of the cost. Less is better."""

    choice: Ints
    task: Ints


class WaitPenalties(Fields):
    """What a visit costs its patient, in the units of `Penalties`."""

    wait: float
    """For each unit of time between the appointments of a visit."""
    patience: int
    """Each unit past this length costs `long_wait` more, and as much again past `too_long`."""
    long_wait: float
    too_long: int
    """A longer wait also costs `excess` more."""
    excess: int
    stranger: int
    """For an appointment with another operator than the last time."""
    upset: int
    """In a local replan, for a visit that has lost a promised time. There, one that is as promised costs nothing."""
    crowding: int
    new_operator: int
    """In a local replan, for an appointment with another operator than was promised."""
