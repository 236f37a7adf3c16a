"""What every view needs: the desk, the clinic as it stands, the browser that asks, and a way to be rendered."""

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from flask import abort, current_app, g, redirect, render_template, request, url_for

from ..._formats.html.chart import Positions
from ..._model.errors import InputError
from ..desk.current import Current
from ..desk.desk import Desk, require_seen
from ..desk.proposal import Proposal
from . import browsers

T = TypeVar("T")

POLL_SECONDS = 0.2
"""How long a request waits for work that is under way, before it says that more is to come."""
_ROWS_PER_PAGE = 100


def desk() -> Desk:
    found: Desk = current_app.extensions["desk"]
    return found


def current_if_any() -> Current | None:
    """The clinic as it stands, or None before the first plan. It is the same one throughout a request."""
    if "current" not in g:
        g.current = desk().current()
    found: Current | None = g.current
    return found


def current() -> Current:
    return current_if_any() or abort(redirect(url_for("to_do.home")))


def seen() -> Current:
    """The current plan, if it is the one that the form was made for."""
    require_seen(number(request.form.get("plan", "")), current_if_any())
    return current()


def proposal() -> Proposal | None:
    return desk().proposal(browsers.browser())


def number(text: str) -> int:
    if not text.isdecimal() or len(text) > 9:
        raise InputError(f"expected a whole number, found '{text[:40]}'")
    return int(text)


def page(template: str, **values: Any) -> str:
    now = current_if_any()
    shared: dict[str, Any] = {"desk": desk(), "current": now, "proposal": proposal(), "at": Positions()}
    if now:
        shared |= {"plan": now.plan, "clock": now.clock, "timetable": now.timetable, "chart": now.of_plan.chart}
        shared |= {"names": now.of_plan.names, "today": now.standing.today if now.clock.start_date else None}
    return render_template(template, **shared | values)


class Paged(NamedTuple, Generic[T]):
    """A page of a long list. `first` counts from 0."""

    rows: Sequence[T]
    first: int
    total: int
    number: int
    pages: int


def paged(rows: Sequence[T], size: int = _ROWS_PER_PAGE) -> Paged[T]:
    pages = max(1, -(-len(rows) // size))
    wanted = min(max(1, request.args.get("page", 1, int)), pages)
    first = (wanted - 1) * size
    return Paged(rows[first : first + size], first, len(rows), wanted, pages)
