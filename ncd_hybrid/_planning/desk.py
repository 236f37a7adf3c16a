"""One server's view of a store: the current plan, the change under consideration, and the running tasks."""

import datetime
import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from .._exports.calls import Call, calls
from .._exports.figures import outcome
from .._exports.wording import sides
from .._instance.errors import Error, InputError
from .._instance.result import Change
from .._replanning.reopening import Moment
from . import moments, proposals
from .changes import Amendment
from .plan import Plan
from .preview import Preview
from .proposals import Candidate, File, Upload
from .store import Entry, StaleError, Store, require_latest
from .tasks import Line, Task, watched
from .untold import still_untold, worth_telling

T = TypeVar("T")

_MOST_ANSWERS = 40
_MOST_QUESTIONS_AT_ONCE = 3


@dataclass(frozen=True)
class Current:
    """The latest accepted plan. `untold` is what patients had yet to hear when it was accepted."""

    entry: Entry
    plan: Plan
    untold: tuple[Change, ...]
    calls: list[Call]

    @classmethod
    def of(cls, entry: Entry, plan: Plan, untold: tuple[Change, ...]) -> "Current":
        first_open, _ = moments.usual_start(plan.instance, plan.result)
        return cls(entry, plan.prepared(), untold, calls(plan.instance, worth_telling(untold, first_open)))


class Proposal:
    """A next plan that is being sought, or waits to be accepted. It follows the plan `base`, or is the first."""

    task: Task[Candidate]

    def __init__(
        self, base: Current | None, cause: str, note: str, upload: Upload | None = None, returns_to: int | None = None
    ) -> None:
        self.id = secrets.token_hex(8)
        self.made = moments.real_time()
        self.base, self.cause, self.note, self.upload, self.returns_to = base, cause, note, upload, returns_to
        self.follows = base.entry.number if base else 0
        self.preview: Preview | None = None


class Desk:
    """Any thread may call it. Whoever asks for a change says which plan they have `seen`."""

    def __init__(self, store: Store, file: Path | None, time_limit: float) -> None:
        self.store, self.file, self.time_limit = store, file, time_limit
        self._lock = threading.RLock()
        self._current: Current | None = None
        self._proposal: Proposal | None = None
        self._questions: OrderedDict[Hashable, Task[Any]] = OrderedDict()
        self._errands: set[Task[Any]] = set()

    def current(self) -> Current | None:
        """The store is asked each time, since another server may be using it too."""
        with self._lock:
            if (number := self.store.latest()) and (self._current is None or self._current.entry.number != number):
                self._current = Current.of(self.store.entry(number), self.store.plan(number), self.store.calls(number))
            return self._current

    def seen(self, number: int) -> Current | None:
        current = self.current()
        require_latest(number, current.entry.number if current else 0)
        return current

    def proposal(self) -> Proposal | None:
        with self._lock:
            if self._proposal and self._proposal.follows != self.store.latest():
                self.discard(self._proposal.id)
            return self._proposal

    def file_has_changed(self) -> bool:
        """Does the planner's own file hold something that has never been read in?"""
        try:
            return self.file is not None and self.store.source(File.at(self.file).source().digest) is None
        except InputError:
            return False

    def amend(self, base: Current, amendment: Amendment, start: Moment | None, note: str) -> None:
        """Without a `start`, changes may begin now."""
        instance = proposals.well_formed(amendment.instance)
        start = max(start or moments.usual_start(instance, base.plan.result), amendment.past_until)
        work = partial(proposals.replanned, base.plan, replace(instance), start, self.time_limit)
        self._begin(Proposal(base, amendment.cause, note), work)

    def take_in(self, base: Current | None, upload: Upload, cause: str) -> None:
        work = partial(proposals.uploaded, base.plan if base else None, upload, self.store.entries(), self.time_limit)
        self._begin(Proposal(base, cause, "", upload=upload), work)

    def go_back(self, base: Current, number: int) -> None:
        target = self.store.entry(number)
        if number == base.entry.number:
            raise InputError(f"plan {number} is the current plan")
        undoing = target.number == base.entry.previous
        cause = f"Undo: {self.last_step(base).cause}" if undoing else f"Back to plan {number}"
        work = partial(watched, partial(proposals.returned, base.plan, self.store, number))
        self._begin(Proposal(base, cause, "", returns_to=number), work)

    def rewrites_the_past(self, proposal: Proposal) -> bool:
        """Would this return change an appointment that has had its time since that plan was replaced?"""
        if not (proposal.returns_to and (candidate := proposal.task.value)):
            return False
        replaced = self.store.entry(proposal.returns_to + 1).accepted
        return bool(moments.overtaken(candidate.plan.instance, candidate.changes, replaced))

    def last_step(self, current: Current) -> Entry:
        """What an undo would undo. An undo is itself no step, so that several go further and further back."""
        entry = current.entry
        while entry.returns_to and entry.previous != entry.number - 1:
            entry = self.store.entry(entry.returns_to)
        return entry

    def _begin(self, proposal: Proposal, work: Callable[[Line], Candidate]) -> None:
        """A first plan replaces nothing, so it is accepted as soon as it is found."""

        def finish(candidate: Candidate) -> None:
            if proposal.base:
                proposal.preview = Preview(proposal.base.plan, candidate.plan, candidate.changes)
            else:
                self._accept(proposal, candidate)

        with self._lock:
            if (other := self.proposal()) and not other.task.done():
                raise StaleError(f"Another change is being worked out: {other.cause}. Finish or discard that first.")
            for question in self._unanswered():  # the solve needs the cores
                self._questions.pop(question).kill()
            proposal.task = Task(work, finish)
            self._proposal = proposal

    def named(self, name: str) -> Proposal:
        proposal = self.proposal()
        if proposal is None or proposal.id != name:
            raise StaleError(
                "This preview is no longer open: it was accepted, discarded or replaced, perhaps in another tab. "
                "Nothing was changed."
            )
        return proposal

    def accept(self, name: str) -> None:
        proposal = self.named(name)
        if (candidate := proposal.task.value) is None:
            raise StaleError("There is no finished plan to accept.")
        if moments.overtaken(candidate.plan.instance, candidate.changes, proposal.made):
            self.discard(name)
            raise StaleError(
                "This preview has waited too long: an appointment that it changes has begun since. "
                "Nothing was changed. Make the change again."
            )
        self._accept(proposal, candidate)

    def _accept(self, proposal: Proposal, candidate: Candidate) -> None:
        plan, base = candidate.plan.prepared(), proposal.base
        entry = self._entry(proposal, candidate, moments.real_time())
        with self._lock:
            self.named(proposal.id)
            untold = tuple(candidate.changes)
            if base and candidate.kind != "fresh":
                called = self.store.called(base.entry.number)
                earlier = [change for change in base.untold if sides(change)[0].patient not in called]
                untold = still_untold(earlier, base.plan, plan, candidate.changes)
            self.store.add(entry, plan, untold, candidate.source)
            self._current, self._proposal = Current.of(entry, plan, untold), None
            self._forget_answers()

    def _entry(self, proposal: Proposal, candidate: Candidate, accepted: datetime.datetime) -> Entry:
        base = proposal.base.entry if proposal.base else None
        previous, source = (base.number, base.source) if base else (None, None)
        if base and proposal.returns_to:
            target = self.store.entry(proposal.returns_to)
            previous = target.previous if target.number == base.previous else base.number
            source = target.source
        return Entry(
            number=proposal.follows + 1,
            accepted=accepted,
            kind=candidate.kind,
            cause=proposal.cause,
            note=proposal.note,
            previous=previous,
            returns_to=proposal.returns_to,
            source=candidate.source.digest if candidate.source else source,
            outcome=outcome(candidate.plan.result, candidate.plan.agenda.ledger),
            edit=candidate.edit,
        )

    def discard(self, name: str) -> None:
        with self._lock:
            if self._proposal and self._proposal.id == name:
                self._proposal.task.kill()
                self._proposal = None

    def calls_of(self, current: Current) -> tuple[list[Call], list[Call]]:
        """Those that are still to make, and those that have been made."""
        called = self.store.called(current.entry.number)
        return [c for c in current.calls if c.patient not in called], [c for c in current.calls if c.patient in called]

    def mark_called(self, seen: int, patients: Sequence[str], called: bool) -> None:
        with self._lock:
            self.store.mark_called(seen, patients, called)

    def ask(self, question: Hashable, work: Callable[[], T], within: float = 0) -> Task[T] | None:
        """The task, once it is done. An answer is kept until the next plan, and a failure until it has been told."""
        task = self._sought(question, work)
        if not task.done(within):
            return None
        with self._lock:
            if task.error and self._questions.get(question) is task:
                del self._questions[question]
        return task

    def _sought(self, question: Hashable, work: Callable[[], T]) -> Task[T]:
        """If many answers are still being sought, the oldest is given up."""
        with self._lock:
            if question not in self._questions:
                self._questions[question] = Task(partial(watched, work))
            self._questions.move_to_end(question)
            for old in {*self._unanswered()[:-_MOST_QUESTIONS_AT_ONCE], *list(self._questions)[:-_MOST_ANSWERS]}:
                self._questions.pop(old).kill()
            return self._questions[question]

    def run(self, work: Callable[[], T]) -> T:
        """In a task, which is waited for."""
        task = Task(partial(watched, work))
        self._errands.add(task)
        task.done(within=None)
        self._errands.discard(task)
        if task.value is None:
            raise task.error or Error("The work gave no answer.")
        return task.value

    def _unanswered(self) -> list[Hashable]:
        return [question for question, task in self._questions.items() if not task.done()]

    def _forget_answers(self) -> None:
        while self._questions:
            self._questions.popitem()[1].kill()

    def close(self) -> None:
        with self._lock:
            tasks = [*self._questions.values(), *self._errands, *([self._proposal.task] if self._proposal else [])]
        for task in tasks:
            task.kill()
        for task in tasks:
            task.done(within=5)
