"""One server's view of a store: the clinic as it stands now, and each browser's change under consideration."""

import datetime
import threading
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..._model.errors import Error, InputError
from ..exports.figures import outcome
from ..record.history import Entry
from ..record.moments import WallClock, first_open
from ..record.record import Record, VisitKey
from ..record.standing import Standing
from ..record.store import Contents, StaleError, Store
from ..record.succession import Succession, succeeded
from ..record.told import Audience, Told
from .candidates import Candidate
from .current import Current
from .excerpt import standing_of
from .intents import Intent
from .offers import offer, with_bound
from .preview import Preview
from .proposal import Proposal, new_id
from .questions import Questions
from .replan import Occasion
from .tasks import BackgroundTask, Pipe
from .uploads import File

ANYONE = ""
"""The browser that owns a proposal which every browser sees: a first plan, or one from a client without cookies."""

_LEAD_MINUTES = 10
"""How far ahead a preview begins that the clock has overtaken, so that it is not overtaken again."""
_CHECKING_SECONDS = 120


class Desk:
    """Takes proposals, previews them, and accepts them into the store. Any thread may call it."""

    def __init__(self, store: Store, file: Path | None, time_limit: float, clock: WallClock) -> None:
        self.store, self.file, self.time_limit, self.clock = store, file, time_limit, clock
        self.questions = Questions()
        self._lock = threading.RLock()
        self._current: Current | None = None
        self._proposals: dict[str, Proposal] = {}

    def current(self) -> Current | None:
        """The clinic as of now.

        The store is asked each time, since another server may be using it, or it may be replaced.
        """
        with self._lock:
            if self._current is None or self._current.contents.stamp != self.store.stamp():
                self.store.stamp()
                self._take(self.store.read())
            if (now := self._current) is None:
                return None
            stored, standing = now.contents.record, now.standing
            if (moment := stored.now(self.clock.time())) != standing.now:
                record = (standing.record if moment > standing.now else stored).at(moment)
                self._current = Current(now.contents, Standing(record, standing.sequence, standing), now)
            return self._current

    def _take(self, contents: Contents | None, standing: Standing | None = None) -> None:
        earlier, self._current = self._current, None
        if contents is None:
            return
        if earlier is None or earlier.entry != contents.history.latest:
            self.questions.forget()
        record = contents.record.at(contents.record.now(self.clock.time()))
        self._current = Current(contents, Standing(record, contents.history.sequence, standing), earlier)
        if earlier is None or earlier.plan is not record.plan:
            self._current.prepared()

    def file_has_changed(self) -> bool:
        """Does the planner's own file hold something that has never been read in?"""
        try:
            return self.file is not None and self.store.source(File.at(self.file).digest()) is None
        except InputError:
            return False

    def occasion(self, now: Current | None, lead: int = 0) -> Occasion:
        number, revision = (now.entry.number + 1, now.standing.sequence + 1) if now else (1, 0)
        return Occasion(self.clock.time(), number, revision, self.time_limit, lead)

    def propose(self, browser: str, intent: Intent, note: str = "", form: Any = None) -> None:
        """Begin to seek a next plan. It takes the place of the browser's last proposal."""
        with self._lock:
            proposal, last = Proposal(intent, note, form), self._proposals.get(browser)
            self._begin(proposal)
            if last and not last.error and last.cause != proposal.cause:
                proposal.remark = f"This takes the place of your last preview, which was not accepted: {last.cause}."
            self._drop(last)
            self._proposals[browser] = proposal

    def _begin(self, proposal: Proposal, lead: int = 0) -> None:
        now = self.current()
        occasion = self.occasion(now, lead)
        proposal.cause, work = proposal.intent(now, self.store, occasion)
        proposal.follows, proposal.preview = now.entry if now else None, None

        def take(candidate: Candidate) -> None:
            """Take a plan that was found. A first plan replaces nothing, so it is accepted at once."""
            preview, local = self._preview(now, candidate, occasion), proposal.preview
            if local and candidate.found.stage == "full":
                words = offer(local, preview)
                if (plan := with_bound(local.candidate.plan, candidate.plan)) is not local.candidate.plan:
                    proposal.preview = self._preview(now, local.candidate.with_plan(plan), occasion)
                proposal.other, proposal.offer = preview if words else None, words
                return
            proposal.preview = preview
            if candidate.found.stage != "excerpt":
                proposal.has_plan.set()
            if now is None:
                self.accept(proposal.id, "")
            elif candidate.found.stage != "full":
                proposal.has_preview.set()

        self.questions.give_up()
        proposal.task = BackgroundTask(partial(_sending_each, work), take)

    def _preview(self, now: Current | None, candidate: Candidate, occasion: Occasion) -> Preview:
        if now is None or candidate.found.patients is None:
            before = None if candidate.first or now is None else _before(now.standing, candidate)
            return Preview(before, self._succession(now, candidate), candidate, occasion.time)
        before = standing_of(now.standing, candidate.found.patients)
        succession = succeeded(before, candidate.plan, candidate.correction, candidate.plan.result.revision)
        others = now.timetable.accounts.counts - before.timetable.accounts.counts
        return Preview(before, succession, candidate, occasion.time, others)

    def _succession(self, now: Current | None, candidate: Candidate) -> Succession:
        """The candidate in force at the moment of `now`.

        Without a calendar, time moves on to where the new plan begins.
        """
        plan = candidate.plan
        if now and not (candidate.first or candidate.record):
            record = now.standing.record
        else:
            record = candidate.record or Record.beginning_with(plan)
            record = record.at(record.now(self.clock.time()))
        if not plan.clock.start_date:
            record = record.at(first_open(plan.instance, plan.result))
        before = now.standing if now and record is now.standing.record else Standing(record, 0)
        after, lost = succeeded(before, plan, candidate.correction, plan.result.revision)
        return Succession(Standing(after.record.all_told(), after.sequence, after) if candidate.first else after, lost)

    def _again(self, proposal: Proposal, why: str, lead: int = 0) -> None:
        """Seek a proposal's plan again, under a new id, so that nobody accepts what they have not seen."""
        browser = next(browser for browser, own in self._proposals.items() if own is proposal)
        self._drop(proposal)
        new = self._proposals[browser] = Proposal(proposal.intent, proposal.note, proposal.form, cause=proposal.cause)
        new.remark = f"{why}, so this was worked out again."
        try:
            self._begin(new, lead)
        except Error as error:
            new.refusal, new.follows = error, (now.entry if (now := self.current()) else None)

    def proposal(self, browser: str) -> Proposal | None:
        with self._lock:
            return self._proposals.get(browser) or self._proposals.get(ANYONE)

    def named(self, name: str) -> Proposal:
        with self._lock:
            for proposal in self._proposals.values():
                if proposal.id == name:
                    return proposal
        raise StaleError(
            "This preview is no longer open: it was accepted, discarded or replaced, perhaps in another tab. "
            "Nothing was changed."
        )

    def renew(self, proposal: Proposal) -> bool:
        """Work a proposal out again if another plan or the clock has overtaken it, and return whether one had."""
        with self._lock:
            now = self.current()
            if all(own is not proposal for own in self._proposals.values()):
                return True
            if proposal.follows != (now.entry if now else None):
                why = f"Plan {now.entry.number} has been accepted since" if now else "The store has changed"
                self._again(proposal, why)
                return True
            if proposal.preview and proposal.preview.is_overtaken(self.clock.time()):
                self._again(proposal, "Time has passed since the preview was made", _LEAD_MINUTES)
                return True
            return False

    def accept(self, name: str, author: str) -> int | None:
        """Accept a proposal, and return the new plan's number.

        None if it has been overtaken and is being worked out again. A preview of an excerpt is accepted as soon as the
        checker has passed the whole plan.
        """
        if (early := self.named(name)).has_preview.is_set():
            early.wait_for(early.has_plan, _CHECKING_SECONDS)
        with self._lock:
            proposal = self.named(name)
            if self.renew(proposal):
                return None
            if proposal.preview is None or not proposal.has_plan.is_set():
                raise StaleError("There is no finished plan to accept.")
            now, candidate = self.current(), proposal.preview.candidate
            standing = proposal.preview.after
            if now and not (proposal.preview.before is now.standing and now.clock.start_date):
                standing = self._succession(now, candidate).standing
            entry = _entry(now, proposal, candidate, standing, self.clock.time(), author)
            entries = [*(now.history.entries if now else ()), entry]
            seen = now.contents if now else None
            self._take(self.store.write(seen, entries, standing.record, candidate.source), standing)
            self._drop(proposal)
            return entry.number

    def show_other(self, name: str) -> None:
        """Exchange the local and the full preview, under a new id, so that nobody accepts what they have not seen."""
        with self._lock:
            if (proposal := self.named(name)).other:
                proposal.preview, proposal.other, proposal.id = proposal.other, proposal.preview, new_id()

    def discard(self, name: str) -> None:
        with self._lock:
            self._drop(self.named(name))

    def _drop(self, proposal: Proposal | None) -> None:
        if proposal and proposal.task:
            proposal.task.kill()
        self._proposals = {browser: own for browser, own in self._proposals.items() if own is not proposal}

    def mark_told(self, seen: int, audience: Audience, names: Collection[str] | None, told: bool) -> None:
        """Note that these people, or else all who have something to hear, were told of the plan that was `seen`."""

        def marked(now: Current) -> Record:
            require_seen(seen, now)
            record, standing = now.standing.record, now.standing
            if names is None:
                people = [person for person in standing.untold if person[0] == audience]
            else:
                identities = standing.identities if audience == "patient" else {}
                people = [(audience, identities.get(name) or now.plan.identities(audience, name)) for name in names]
            known: Told = record.told
            known = (
                known.marked((p for p in people if p in standing.untold), standing.planned)
                if told
                else known.unmarked(people)
            )
            return replace(record, told=known)

        self._note(marked)

    def confirm(self, visits: Collection[VisitKey]) -> None:
        """Note that the patients came to these visits."""
        self._note(lambda now: now.standing.record.confirming(visits))

    def _note(self, noted: Callable[[Current], Record]) -> None:
        """Write down what needs no new plan."""
        with self._lock:
            if now := self.current():
                self._take(self.store.write(now.contents, list(now.history.entries), noted(now)), now.standing)

    def close(self) -> None:
        with self._lock:
            tasks = [*self.questions.tasks(), *(each.task for each in self._proposals.values() if each.task)]
        for task in tasks:
            task.kill()
        for task in tasks:
            task.done(within=5)


def _sending_each(work: Callable[[Pipe], Iterator[Candidate]], pipe: Pipe) -> Candidate:
    """Send the server each local candidate as it is found, and return the full replan's."""
    for candidate in work(pipe):
        if candidate.found.stage != "full":
            pipe.send("interim", candidate)
    return candidate


def require_seen(seen: int, now: Current | None) -> None:
    if seen != (latest := now.entry.number if now else 0):
        shown = f"plan {seen}" if seen else "no plan"
        raise StaleError(
            f"This tab showed {shown}, but plan {latest} has been accepted since, in another tab or window. "
            "Nothing was changed. Look at the current plan, and do it again if it is still needed."
        )


def _before(standing: Standing, candidate: Candidate) -> Standing:
    return Standing(candidate.record, standing.sequence) if candidate.record else standing


def _entry(
    now: Current | None,
    proposal: Proposal,
    candidate: Candidate,
    standing: Standing,
    time: datetime.datetime,
    author: str,
) -> Entry:
    base, target = now.entry if now else None, candidate.returns_to
    number, previous = (base.number + 1, base.number) if base else (1, None)
    if base and target and target.number == base.previous:
        previous = target.previous
    return Entry(
        number=number,
        clinic=target.clinic if target else number if candidate.first or base is None else base.clinic,
        accepted=time,
        kind=candidate.kind,
        cause=proposal.cause,
        note=proposal.note,
        author=author,
        previous=previous,
        returns_to=target.number if target else None,
        takes_back=candidate.takes_back,
        source=candidate.source[0].digest if candidate.source else None,
        outcome=outcome(candidate.plan.result, standing.timetable.accounts),
        revision=candidate.plan.result.revision,
        changes=tuple(candidate.changes),
        identities=candidate.plan.identities,
    )
