"""The report: one HTML file that needs no network. A patient's own copy is a page of their appointments."""

from collections import defaultdict
from typing import Any

from ..._formats.html.chart import Chart, Positions
from ..._formats.html.templates import templates
from ..._model.records import Packet
from ..care.follow_ups import open_follow_ups
from ..explaining.explanation import Explanation, bottlenecks
from . import calls, figures, lists, rule_wording, wording
from .pending import ADVICE
from .timetable import Timetable


def report(timetable: Timetable) -> str:
    page = templates(__package__).get_template("patient.html" if timetable.selection.patient else "report.html")
    return page.render(
        timetable=timetable,
        result=timetable.result,
        clock=timetable.clock,
        words=wording,
        patients=lists.by_patient(timetable),
        **({} if timetable.selection.patient else _for_planners(timetable)),
    )


def _for_planners(timetable: Timetable) -> dict[str, Any]:
    instance, result = timetable.instance, timetable.result
    explained = _explained(
        timetable, [each.packet for kind in ("to buy", "can wait") for each in timetable.pending[kind]]
    )
    left_of = defaultdict(list)
    for fate in sorted(timetable.fates, key=lambda fate: fate.packet.ideal):
        if fate.kind not in ("booked", "given") and (
            fate.packet.latest >= 1 or fate.kind in ("overdue", "unconfirmed")
        ):
            left_of[fate.packet.patient].append(fate)
    unit_of = {service.name: service.care_unit for service in instance.services}
    follow_ups = [] if timetable.selection.operator else open_follow_ups(instance, result)
    follow_ups = [each for each in follow_ups if timetable.selection.care_unit in (None, unit_of[each.service])]
    return {
        "outcome": figures.outcome(result, timetable.accounts),
        "sentences": list(figures.sentences(instance, result, timetable.accounts)),
        "advice": ADVICE,
        "left_of": dict(left_of),
        "explained": explained,
        "bottlenecks": bottlenecks(explained.values(), per_day=True)[: wording.MOST_BOTTLENECKS],
        "follow_ups": sorted(follow_ups, key=lambda each: each.last),
        "calls": calls.calls(timetable, timetable.changes),
        "to_tell": calls.for_operators(timetable, timetable.operator_changes),
        "chart": Chart(instance, timetable.appointments, timetable.selection.operator, timetable.selection.care_unit),
        "unconfirmed": [fate for fate in timetable.fates if fate.kind == "unconfirmed"],
        "at": Positions(),
        "load": lists.load(timetable),
        "operators": lists.by_operator(timetable),
        "rules": list(rule_wording.general_rules(instance)),
        "own_rules": rule_wording.own_rules(instance),
    }


def _explained(timetable: Timetable, packets: list[Packet]) -> dict[Packet, Explanation]:
    if not packets:
        return {}
    from ..explaining.excerpts import explained

    return explained(timetable.instance, timetable.result, packets)
