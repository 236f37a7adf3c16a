"""The JSON of the paper's authors, and that of the follow-up work."""

from collections import defaultdict
from collections.abc import Iterator

from ..._model.clinic_rules import Provider
from ..._model.errors import unknown
from ..._model.instance import Instance
from ..._model.records import Enrolment, Interdiction, Necessity, Packet, Patient, Service, Shift, Step
from ..draft import Draft
from ..protocols import Course, add_courses, warn_of_totals
from .nodes import Node

_FOLLOW_UP = "the follow-up work (fevancin/Scheduler-Project)"


def read_authors_json(document: Node) -> Instance:
    if document["daily_capacity"].get("0"):
        document["daily_capacity"].fail(
            f"this is the layout of {_FOLLOW_UP} for protocols, whose days count from 0. It is not read, since it "
            "looks like the paper's authors' JSON but places a protocol's days otherwise; state the requests as windows"
        )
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
    _add_services(draft, document["services"], "care_unit")
    if days := document.get("days"):
        offset = 1 if days.get("0") else 0
        draft.horizon = max((days.day_key(day, offset) for day, _ in days.items()), default=0)
        _add_shifts(draft, days, offset)
    else:
        _add_shifts(draft, Node({"1": document["day"].value}, document.path, "day"))
    draft.settings_place = "days"
    if not days and document.get("requests"):
        _add_listed_requests(draft, document)
        return draft.finish()
    for patient, node in document["patients"].items():
        if protocols := node.get("protocols"):
            protocols.fail(
                f"this is the layout of {_FOLLOW_UP} with 'protocol_services'. It is not read, since there each "
                "service is a request of its own, in windows that its solver works out; state them under 'requests'"
            )
        priority = node["priority"].integer() if days or node.get("priority") else 1
        draft.add("patients", Patient(patient, priority), node.place)
        if days:
            _add_windows(draft, patient, node["requests"], offset)
        else:
            _add_requests(draft, patient, node["requests"].elements(), document["services"])
    return draft.finish()


def _add_windows(draft: Draft, patient: str, requests: Node, offset: int) -> None:
    """Add a patient's requests that have windows. Ids and messages keep the file's own day numbers."""
    for service, windows in requests.items():
        distinct = {tuple(day.integer() for day in window.pair()): window for window in windows.elements()}
        for (first, last), window in distinct.items():
            if not 1 <= first + offset <= last + offset <= draft.horizon:
                days = f"{1 - offset}..{draft.horizon - offset}"
                window.fail(f"the window {first}..{last} must run forwards within days {days}")
            dates = (day + offset for day in ((first + last) // 2, first, last))
            draft.add("single_packets", Packet(patient, f"{service}/{first}/{last}", (service,), *dates), window.place)


def _add_listed_requests(draft: Draft, document: Node) -> None:
    """Add a single day's requests from one list, in which each names its patient."""
    own = defaultdict(list)
    for request in document["requests"].elements():
        own[request["patient"].name()].append(request)
    ranks = dict(priorities.items()) if (priorities := document.get("patient_priorities")) else {}
    for patient, node in ranks.items():
        draft.add("patients", Patient(patient, node.integer()), node.place)
    for patient, requests in own.items():
        if not ranks:
            draft.add("patients", Patient(patient), requests[0].place)
        _add_requests(draft, patient, requests, document["services"])


def _add_requests(draft: Draft, patient: str, requests: list[Node], services: Node) -> None:
    """Add a patient's requests of a single day. One that names its operator can be given by nobody else."""
    for request in requests:
        named = isinstance(request.value, dict)
        service = (request["service"] if named else request).name()
        draft.add("single_packets", Packet(patient, service, (service,), 1, 1, 1), request.place)
        if named and request.get("operator"):
            known, unit = services.get(service), request["care_unit"]
            if known and known["care_unit"].name() != unit.name():
                unit.fail(f"'{service}' belongs to {known['care_unit'].name()}, not {unit.name()}")
            draft.add("providers", Provider(service, request["operator"].name(), patient), request.place)


def _matrix(node: Node | None) -> Iterator[tuple[str, str, Node]]:
    for row, cells in node.items() if node else ():
        for column, cell in cells.items() if cells.value is not None else ():
            if cell.value is not None:
                yield row, column, cell


def _add_services(draft: Draft, services: Node, unit_key: str) -> None:
    for name, node in services.items():
        draft.add("services", Service(name, node[unit_key].name(), node["duration"].integer()), node.place)


def _add_shifts(draft: Draft, days: Node, offset: int = 0) -> list[Shift]:
    shifts = []
    for day, unit, operators in _matrix(days):
        for operator, node in operators.items():
            start = node["start"].integer()
            shifts.append(Shift(days.day_key(day, offset), unit, operator, start, start + node["duration"].integer()))
            draft.add("dated_shifts", shifts[-1], node.place)
    return shifts
