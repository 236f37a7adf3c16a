"""A timetable as a workbook, or as one CSV table."""

from collections.abc import Sequence

from ..._formats.sheets.cells import Cell, day_cell, time_cell
from ..._formats.sheets.grids import Sheet, csv_text
from ..._model.decisions import PacketNames
from ..._model.records import Packet
from ..._model.spelling import natural
from ..care.appointments import key
from .calls import Call, calls
from .figures import outcome, sentences
from .pending import ADVICE, HEADINGS
from .timetable import Timetable, in_chart_order
from .wording import change_text, sides

_WINDOW = ("Earliest", "Ideal", "Latest")
_TO_DO: dict[str | None, str] = {
    "to buy": "buy",
    "can wait": "can wait for the next plan",
    "overdue": "overdue: decide",
    "lapsed": "nothing: it has lapsed",
}


def agenda_csv(timetable: Timetable) -> str:
    return csv_text(_appointments(timetable))


def agenda_workbook(timetable: Timetable) -> bytes:
    from ..._formats.sheets.workbooks import workbook_bytes

    sheets, replanned = [_appointments(timetable)], timetable.result.revision
    if not timetable.selection.patient:
        sheets += [_unscheduled(timetable), _summary(timetable)]
    if replanned:
        sheets.append(_changes(timetable))
    if timetable.clock.start_date and not timetable.selection.patient:
        sheets += [calls_sheet(calls(timetable, timetable.changes))] if replanned else []
        sheets += [_to_decide(timetable), _fates(timetable)]
    return workbook_bytes(sheets)


def _summary(timetable: Timetable) -> Sheet:
    instance, result = timetable.instance, timetable.result
    facts: list[list[Cell]] = [["Outcome", outcome(result, timetable.accounts)]]
    facts += [["Shows", timetable.title or "the whole clinic"]]
    facts += [[*sentence.split(": ", 1)] for sentence in sentences(instance, result, timetable.accounts)]
    facts += [[name.capitalize(), str(list(c))] for name, c in (("cost", result.cost), ("bound", result.bound)) if c]
    return Sheet("Summary", ["Item", "Value"], facts)


def _appointments(timetable: Timetable) -> Sheet:
    """The sheet of appointments. Once some have had their time, a last column says how each turned out."""
    clock = timetable.clock
    rows: list[list[Cell]] = [
        [
            *(day_cell(a.day, clock), time_cell(a.start, clock), time_cell(timetable.end(a), clock)),
            *(
                a.care_unit,
                a.operator,
                timetable.who(a.patient),
                a.service,
                "; ".join(timetable.served.get(key(a), ())),
            ),
            *([timetable.outcome(a) or "booked"] if timetable.outcomes else []),
        ]
        for a in sorted((*timetable.earlier, *timetable.appointments), key=in_chart_order)
    ]
    headings = ["Date" if clock.start_date else "Day", "From", "To", "Care unit", "Operator", "Patient", "Service"]
    return Sheet("Agenda", [*headings, "Packets", *(["Outcome"] if timetable.outcomes else [])], rows)


def _unscheduled(timetable: Timetable) -> Sheet:
    kinds = {(fate.packet.patient, fate.packet.id): fate.kind for fate in timetable.fates}
    rows: list[list[Cell]] = [
        [timetable.who(p.patient), p.id, "; ".join(p.services), *_window(p, timetable), _TO_DO[kind]]
        for p in timetable.instance.packets
        if (kind := kinds.get((p.patient, p.id))) in _TO_DO
    ]
    return Sheet("Unscheduled", ["Patient", "Packet", "Services", *_WINDOW, "To do"], rows)


def _window(packet: Packet, timetable: Timetable) -> list[Cell]:
    return [day_cell(day, timetable.clock) for day in (packet.earliest, packet.ideal, packet.latest)]


def _to_decide(timetable: Timetable) -> Sheet:
    """The sheet of pending packets. Its first columns can be pasted into Decisions."""
    rows: list[list[Cell]] = [
        [
            *(timetable.who(row.patient), row.packet, row.decision or None),
            None if row.day is None else day_cell(row.day, timetable.clock),
            *(None, kind, why, urgency, "; ".join(packet.services), *_window(packet, timetable)),
        ]
        for kind in ADVICE
        for packet, urgency, why, row, _ in timetable.pending[kind]
    ]
    return Sheet("To decide", [*HEADINGS, "Operator", "Fate", "Why", "Priority", "Services", *_WINDOW], rows)


def _fates(timetable: Timetable) -> Sheet:
    names, clock = PacketNames(timetable.instance), timetable.clock
    rows: list[list[Cell]] = [
        [
            *(timetable.who(p.patient), names.of(p), kind, None if day is None else day_cell(day, clock), why),
            *(*_window(p, timetable), p.id),
        ]
        for p, kind, day, why in sorted(
            timetable.fates, key=lambda fate: (natural(timetable.who(fate.packet.patient)), fate.packet.ideal)
        )
    ]
    return Sheet("Fates", ["Patient", "Packet", "Fate", "Date", "Why", *_WINDOW, "Id"], rows)


def calls_sheet(to_make: Sequence[Call]) -> Sheet:
    rows: list[list[Cell]] = [
        [
            name,
            phone,
            "; ".join(old or "new" for old, _ in visits),
            "; ".join(new or "cancelled" for _, new in visits),
        ]
        for _, name, phone, visits in to_make
    ]
    return Sheet("Calls", ["Patient", "Phone", "Was", "Now"], rows)


def _changes(timetable: Timetable) -> Sheet:
    rows: list[list[Cell]] = [
        [timetable.who(sides(c)[0].patient), change_text(c, timetable.clock)] for c in timetable.changes
    ]
    return Sheet("Changes", ["Patient", "Change"], rows)
