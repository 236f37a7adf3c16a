"""A next plan that is being sought, or waits to be accepted."""

import secrets
import threading
from dataclasses import dataclass, field
from typing import Any

from ..._model.errors import Error
from ..record.history import Entry
from .candidates import Candidate
from .intents import Intent
from .preview import Preview
from .tasks import BackgroundTask

_STEP_SECONDS = 0.02


def new_id() -> str:
    return secrets.token_hex(8)


@dataclass
class Proposal:
    """What a planner wants, and the previews of it so far. `form` is whatever the page needs to ask again.

    A change is previewed as a local replan first, and the task then goes on to the full one. If that is better, it is
    the `other` preview, and the `offer` says what it gains.
    """

    intent: Intent
    note: str = ""
    form: Any = None
    id: str = field(default_factory=new_id)
    cause: str = ""
    remark: str = ""
    """Why it was worked out again, or which preview it took the place of."""
    follows: Entry | None = None
    task: BackgroundTask[Candidate] | None = None
    refusal: Error | None = None
    preview: Preview | None = None
    other: Preview | None = None
    offer: str | None = None
    has_preview: threading.Event = field(default_factory=threading.Event)
    has_plan: threading.Event = field(default_factory=threading.Event)
    """Set once the preview is of the whole clinic, which the checker has passed, and so can be accepted."""

    @property
    def is_running(self) -> bool:
        """Is there nothing to show yet?"""
        return self.task is not None and not self.task.done() and not self.has_preview.is_set()

    @property
    def is_looking_further(self) -> bool:
        """Is the full replan still running behind a local preview?"""
        return self.task is not None and self.has_preview.is_set() and not self.task.done()

    @property
    def error(self) -> Error | None:
        """Why there is no plan to accept. A local plan outlives a failure of the full replan."""
        return self.refusal or (self.task.error if self.task and not self.has_plan.is_set() else None)

    def wait_for(self, event: threading.Event, within: float) -> bool:
        """Wait for one of the events, or for the task to end. Return whether either came in time."""
        for _ in range(int(within / _STEP_SECONDS)):
            if self.task is None or self.task.done() or event.wait(_STEP_SECONDS):
                return True
        return False
