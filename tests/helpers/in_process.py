"""Stand-ins that do a solve's work in the test's own process.

Starting a process takes several times as long as solving a tiny instance. So the tests that compare thousands of
answers with brute force use these, and those of stopping, serving and the default method keep real processes.
"""

from dataclasses import replace

import ncd_hybrid as n
from ncd_hybrid._solver.problem.incumbent import Incumbent
from ncd_hybrid._solver.workers.context import Context
from ncd_hybrid._solver.workers.deadline import Interrupt


def run_workers_here(supervisor, works, deadline, until="the first ends", enough=lambda: False):
    """Stands in for `Supervisor.run`. Workers run one after the other, and nothing can stop one before it ends."""
    if (until == "closed" and supervisor.incumbent.closed) or enough():
        return "finished"
    if not deadline.ahead():
        return deadline.cause
    job, bound, schedule = (
        replace(supervisor.job, until=deadline.end),
        supervisor.incumbent.bound,
        supervisor.incumbent.schedule,
    )
    for work in list(works.values())[: None if until == "all end" else 1]:
        work(Context(job, Incumbent(bound, schedule, supervisor.hear), supervisor.hear))
    return "finished"


class InlineTask:
    """Stands in for a background task and its pipe. The work runs when it is waited for."""

    def __init__(self, work, finish=lambda _: None):
        self.work, self.finish, self.value, self.error, self.interrupt = work, finish, None, None, Interrupt()

    def done(self, within=0):
        work, self.work = self.work, None
        if work:
            try:
                self.finish(value := work(self))
                self.value = value
            except n.Error as error:
                self.error = error
        return True

    def kill(self):
        self.work = None

    def send(self, kind, content):
        if kind == "interim":
            self.finish(content)

    def listen(self):
        pass
