"""An agenda as a workbook, or as one CSV table."""

from collections.abc import Sequence

from ..._formats.sheets.cells import Cell, day_cell, time_cell
from ..._formats.sheets.grids import Sheet, csv_text
from ..._model.decisions import PacketNames
from ..._model.records import Packet
from ..._model.spelling import natural
from ..care.appointments import key
from .agenda import Agenda, in_chart_order
from .calls import Call, calls
from .figures import outcome, sentences
from .pending import ADVICE, HEADINGS
from .wording import change_text, sides

_WINDOW = ("Earliest", "Ideal", "Latest")
_TO_DO: dict[str | None, str] = {
    "to buy": "buy",
    "can wait": "can wait for the next plan",
    "overdue": "overdue: decide",
    "lapsed": "nothing: it has lapsed",
}


def agenda_csv(agenda: Agenda) -> str:
    return csv_text(_appointments(agenda))


def agenda_workbook(agenda: Agenda) -> bytes:
    from ..._formats.sheets.workbooks import workbook_bytes

    sheets, replanned = [_appointments(agenda)], agenda.result.revision
    if not agenda.selection.patient:
        sheets += [_unscheduled(agenda), _summary(agenda)]
    if replanned:
        sheets.append(_changes(agenda))
    if agenda.clock.start_date and not agenda.selection.patient:
        sheets += [calls_sheet(calls(agenda, agenda.changes))] if replanned else []
        sheets += [_to_decide(agenda), _fates(agenda)]
    return workbook_bytes(sheets)


def _summary(agenda: Agenda) -> Sheet:
    instance, result = agenda.instance, agenda.result
    facts: list[list[Cell]] = [["Outcome", outcome(result, agenda.accounts)]]
    facts += [["Shows", agenda.title or "the whole clinic"]]
    facts += [[*sentence.split(": ", 1)] for sentence in sentences(instance, result, agenda.accounts)]
    facts += [[name.capitalize(), str(list(c))] for name, c in (("cost", result.cost), ("bound", result.bound)) if c]
    return Sheet("Summary", ["Item", "Value"], facts)


def _appointments(agenda: Agenda) -> Sheet:
    """Once some have had their time, a last column says how each turned out."""
    clock = agenda.clock
    rows: list[list[Cell]] = [
        [
            *(day_cell(a.day, clock), time_cell(a.start, clock), time_cell(agenda.end(a), clock)),
            *(a.care_unit, a.operator, agenda.who(a.patient), a.service, "; ".join(agenda.served.get(key(a), ()))),
            *([agenda.outcome(a) or "booked"] if agenda.outcomes else []),
        ]
        for a in sorted((*agenda.earlier, *agenda.appointments), key=in_chart_order)
    ]
    headings = ["Date" if clock.start_date else "Day", "From", "To", "Care unit", "Operator", "Patient", "Service"]
    return Sheet("Agenda", [*headings, "Packets", *(["Outcome"] if agenda.outcomes else [])], rows)


def _unscheduled(agenda: Agenda) -> Sheet:
    kinds = {(fate.packet.patient, fate.packet.id): fate.kind for fate in agenda.fates}
    rows: list[list[Cell]] = [
        [agenda.who(p.patient), p.id, "; ".join(p.services), *_window(p, agenda), _TO_DO[kind]]
        for p in agenda.instance.packets
        if (kind := kinds.get((p.patient, p.id))) in _TO_DO
    ]
    return Sheet("Unscheduled", ["Patient", "Packet", "Services", *_WINDOW, "To do"], rows)


def _window(packet: Packet, agenda: Agenda) -> list[Cell]:
    return [day_cell(day, agenda.clock) for day in (packet.earliest, packet.ideal, packet.latest)]


def _to_decide(agenda: Agenda) -> Sheet:
    """Its first columns can be pasted into Decisions."""
    rows: list[list[Cell]] = [
        [
            *(agenda.who(row.patient), row.packet, row.decision or None),
            None if row.day is None else day_cell(row.day, agenda.clock),
            *(None, kind, why, urgency, "; ".join(packet.services), *_window(packet, agenda)),
        ]
        for kind in ADVICE
        for packet, urgency, why, row, _ in agenda.pending[kind]
    ]
    return Sheet("To decide", [*HEADINGS, "Operator", "Fate", "Why", "Priority", "Services", *_WINDOW], rows)


def _fates(agenda: Agenda) -> Sheet:
    names, clock = PacketNames(agenda.instance), agenda.clock
    rows: list[list[Cell]] = [
        [
            *(agenda.who(p.patient), names.of(p), kind, None if day is None else day_cell(day, clock), why),
            *(*_window(p, agenda), p.id),
        ]
        for p, kind, day, why in sorted(
            agenda.fates, key=lambda fate: (natural(agenda.who(fate.packet.patient)), fate.packet.ideal)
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


def _changes(agenda: Agenda) -> Sheet:
    rows: list[list[Cell]] = [[agenda.who(sides(c)[0].patient), change_text(c, agenda.clock)] for c in agenda.changes]
    return Sheet("Changes", ["Patient", "Change"], rows)
