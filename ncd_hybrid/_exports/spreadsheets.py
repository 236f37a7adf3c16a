"""An agenda as a workbook, or as one CSV table."""

from .._formats.sheets.cells import Cell, day_cell, time_cell
from .._formats.sheets.grids import Sheet, csv_text
from .._instance.changes import key
from .agenda import Agenda
from .figures import outcome, sentences
from .wording import change_text, sides


def agenda_csv(agenda: Agenda) -> str:
    return csv_text(_appointments(agenda))


def agenda_workbook(agenda: Agenda) -> bytes:
    from .._formats.sheets.workbooks import workbook_bytes

    sheets = [_appointments(agenda)]
    if not agenda.selection.patient:
        sheets += [_unscheduled(agenda), _summary(agenda)]
    return workbook_bytes([*sheets, _changes(agenda)] if agenda.result.revision else sheets)


def _summary(agenda: Agenda) -> Sheet:
    instance, result = agenda.instance, agenda.result
    facts: list[list[Cell]] = [["Outcome", outcome(instance, result)]]
    facts += [["Shows", agenda.selection.title or "the whole clinic"]]
    facts += [[*sentence.split(": ", 1)] for sentence in sentences(instance, result)]
    facts += [[name.capitalize(), str(list(c))] for name, c in (("cost", result.cost), ("bound", result.bound)) if c]
    return Sheet("Summary", ["Item", "Value"], facts)


def _appointments(agenda: Agenda) -> Sheet:
    clock = agenda.clock
    rows: list[list[Cell]] = [
        [
            *(day_cell(a.day, clock), time_cell(a.start, clock), time_cell(agenda.end(a), clock)),
            *(a.care_unit, a.operator, a.patient, a.service, "; ".join(agenda.served[key(a)])),
        ]
        for a in agenda.appointments
    ]
    day = "Date" if clock.start_date else "Day"
    return Sheet("Agenda", [day, "From", "To", "Care unit", "Operator", "Patient", "Service", "Packets"], rows)


def _unscheduled(agenda: Agenda) -> Sheet:
    rows: list[list[Cell]] = [
        [
            *(p.patient, p.id, "; ".join(p.services)),
            *(day_cell(day, agenda.clock) for day in (p.earliest, p.ideal, p.latest)),
            "can wait for the next plan" if agenda.can_wait(p) else "buy",
        ]
        for p in agenda.unscheduled
    ]
    return Sheet("Unscheduled", ["Patient", "Packet", "Services", "Earliest", "Ideal", "Latest", "To do"], rows)


def _changes(agenda: Agenda) -> Sheet:
    rows: list[list[Cell]] = [[sides(c)[0].patient, change_text(c, agenda.clock)] for c in agenda.changes]
    return Sheet("Changes", ["Patient", "Change"], rows)
