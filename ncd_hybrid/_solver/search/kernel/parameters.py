"""The parameters of the kernel's moves. They were tuned on generated clinics and on the public instances."""


class Parameters:
    """The numbers that steer the moves. Their first values suit the search for the cost."""

    def __init__(self) -> None:
        self.pushes = 100
        """How many tasks may be pushed aside to place one."""
        self.shifts_scanned = 10
        """How many of the shifts that have the room are searched for a task's place."""
        self.trials = 3
        """How many of the most promising places are tried."""
        self.longest_run = 3
        """How many tasks in a row one task may eject from a shift."""
        self.ejections = 2
        """How often in one move an ejected task may eject in turn, before its packet must leave the day."""
        self.forcings = 1
        """How many ejected packets may be forced onto another day in one move, at the most."""
        self.days_tried = 3
        """How many of the days that seem to have room a packet tries."""
        self.noise = 50
        """The most that is added at random to the penalties of those days."""
        self.deepest_need = 2
        """How long a chain of packets that need one another may be brought in with the first."""
        self.callers_seen = 40
        """How many packets are looked at, to find one that could use the room that a move frees."""
        self.focus = 0.25
        """The share of moves that start from a packet that costs something."""
        self.retiming = 0.1
        """The share of moves that stay on their day. Those are quicker than the others."""
        self.compact = False
        """Whether a task looks for a place next to the others of its visit."""
        self.springing = False
        """Whether a move ends by returning the tasks that were pushed aside to their promised times."""
        self.swapping = 0.0
        """The chance that a move's first task takes another's place even though one is free."""
        self.following = 0.0
        """The chance that the rest of a visit looks for new places after a task of it that was ejected."""
        self.fit = 0.1
        """Places are ranked by a random number up to 1, and by five terms. This weighs the room left in the shift."""
        self.skill = 1.0
        """This weighs the number of services that name the shift's operator, which keeps specialists free for those."""
        self.thrift = 10.0
        """This weighs the shift's surcharge, and the penalty on the sliver that would be left in it."""
        self.strain = 0.5
        """This weighs how far other tasks must be pushed. Like all times here, that counts the task's own duration."""
        self.distance = 2.0
        """This weighs how far the place is from the time that the task wishes for."""

    def for_full_days(self) -> None:
        """Change to the values that suit a large clinic, where long chains of pushes cost much and seldom succeed."""
        self.compact = True
        self.pushes, self.ejections, self.longest_run, self.callers_seen = 10, 1, 2, 15
        self.focus, self.retiming, self.swapping, self.following = 0.08, 0.45, 0.3, 0.3
        self.fit, self.thrift, self.strain, self.distance = 0.0, 15.0, 6.0, 1.5

    def for_comfort(self, large: bool) -> None:
        """Change to the values that suit comfort. Where waits count, a move should disturb few others.

        A `large` clinic has places enough for the simplest moves, and gains more by making many of those.
        """
        self.compact = True
        self.pushes, self.ejections, self.forcings = (10, 0, 0) if large else (40, 1, 1)
        self.noise, self.callers_seen = 3000, 80
        self.focus, self.retiming, self.swapping, self.following = 0.08, 0.5, 0.6, 0.4
        self.fit, self.strain, self.distance = 0.0, 6.0, 1.0

    def for_mending(self) -> None:
        """Change to the values that suit a local replan, in which each patient who is pushed aside is upset."""
        self.compact, self.springing = True, True
        self.pushes, self.ejections = 4, 1
        self.noise, self.callers_seen = 300, 80
        self.focus, self.retiming, self.swapping, self.following = 0.7, 0.3, 0.5, 0.6
        self.fit, self.strain, self.distance = 0.0, 5.0, 1.0
