"""The JSON of the paper's authors, and that of the follow-up work."""

from collections.abc import Iterator

from ..._instance.errors import unknown
from ..._instance.instance import Enrolment, Instance, Interdiction, Necessity, Packet, Patient, Service, Shift, Step
from ..draft import Draft
from ..protocols import Course, add_courses, warn_of_totals
from .nodes import Node


def read_authors_json(document: Node) -> Instance:
    draft = Draft(document.path)
    draft.horizon = document["horizon"].integer()
    _add_services(draft, document["services"], "careUnit")
    shifts = _add_shifts(draft, document["daily_capacity"])
    for service, other, days in _matrix(document.get("interdiction")):
        if days.integer():
            draft.add("interdictions", Interdiction(service, other, days.integer()), days.place)
    for service, other, gap in _matrix(document.get("necessity")):
        low, high = gap.pair()
        draft.add("necessities", Necessity(service, other, low.integer(), high.integer()), gap.place)
    contents = {kind: tuple(s.name() for s in node.elements()) for kind, node in document["abstract_packet"].items()}
    courses = []
    for patient, requests in document["pat_request"].items():
        draft.add("patients", Patient(patient, requests["priority_weight"].integer()), requests.place)
        for protocol, iterations in requests.items():
            for iteration, node in iterations.items() if protocol != "priority_weight" else ():
                packets, start = node.pair()
                steps = {_step(protocol, i, p, contents): p.place for i, p in enumerate(packets.elements())}
                courses.append(Course(Enrolment(patient, protocol, start.integer(), iteration), node.place, steps))
    add_courses(draft, courses)
    instance = draft.finish()
    totals = _matrix(document.get("capacity"))
    warn_of_totals(draft, shifts, ((n.day_key(day), unit, n.integer(), n.place) for day, unit, n in totals))
    return instance


def _step(protocol: str, index: int, node: Node, contents: dict[str, tuple[str, ...]]) -> Step:
    if (kind := node["packet_id"].name()) not in contents:
        node["packet_id"].fail(unknown("packet type", kind, contents))
    if (since := node.get("since")) and since.name() != "start_date":
        since.fail(f"a frequency counted from '{since.name()}' is not supported, only from 'start_date'")
    if (every := node["freq"].integer()) < 1:
        node["freq"].fail(f"the frequency is {every}; it must be at least 1")
    first, last = (day.integer() for day in node["existence"].pair())
    times = -((first - last - 1) // every)
    start, tolerance = node["start_date"].integer(), node["tolerance"].integer()
    return Step(protocol, str(index), contents[kind], start, every, times, tolerance)


def read_follow_up_json(document: Node) -> Instance:
    draft = Draft(document.path)
    days = document["days"]
    draft.horizon = max((days.day_key(day) for day, _ in days.items()), default=0)
    draft.settings_place = "days"
    _add_services(draft, document["services"], "care_unit")
    _add_shifts(draft, days)
    for patient, node in document["patients"].items():
        draft.add("patients", Patient(patient, node["priority"].integer()), node.place)
        for service, windows in node["requests"].items():
            distinct = {tuple(day.integer() for day in window.pair()): window for window in windows.elements()}
            for (first, last), window in distinct.items():
                if not 1 <= first <= last <= draft.horizon:
                    window.fail(f"the window {first}..{last} must run forwards within days 1..{draft.horizon}")
                packet = Packet(patient, f"{service}/{first}/{last}", (service,), (first + last) // 2, first, last)
                draft.add("single_packets", packet, window.place)
    return draft.finish()


def _matrix(node: Node | None) -> Iterator[tuple[str, str, Node]]:
    for row, cells in node.items() if node else ():
        for column, cell in cells.items() if cells.value is not None else ():
            if cell.value is not None:
                yield row, column, cell


def _add_services(draft: Draft, services: Node, unit_key: str) -> None:
    for name, node in services.items():
        draft.add("services", Service(name, node[unit_key].name(), node["duration"].integer()), node.place)


def _add_shifts(draft: Draft, days: Node) -> list[Shift]:
    shifts = []
    for day, unit, operators in _matrix(days):
        for operator, node in operators.items():
            start = node["start"].integer()
            shifts.append(Shift(days.day_key(day), unit, operator, start, start + node["duration"].integer()))
            draft.add("dated_shifts", shifts[-1], node.place)
    return shifts
