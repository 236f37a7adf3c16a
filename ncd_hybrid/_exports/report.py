"""The report: one HTML file that needs no network. A patient's own copy is a page of their appointments."""

import time
from collections import defaultdict
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .._explaining.explanation import Explanation, bottlenecks
from .._instance.follow_ups import open_follow_ups
from .._instance.instance import Packet
from . import figures, lists, rule_wording, wording
from .agenda import Agenda

_EXPLAINING_SECONDS = 10


def report(agenda: Agenda) -> str:
    def resource(name: str) -> Markup:
        return Markup(files(__package__).joinpath(name).read_text(encoding="utf-8"))

    loader = PackageLoader("ncd_hybrid", "_exports")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    page = pages.get_template("patient.html" if agenda.selection.patient else "report.html")
    return page.render(
        style=resource("report.css"),
        script=resource("report.js"),
        agenda=agenda,
        result=agenda.result,
        clock=agenda.clock,
        words=wording,
        patients=lists.by_patient(agenda),
        **({} if agenda.selection.patient else _for_planners(agenda)),
    )


def _for_planners(agenda: Agenda) -> dict[str, Any]:
    instance, result = agenda.instance, agenda.result
    priority = {patient.name: patient.priority for patient in instance.patients}
    words = figures.urgencies(instance)
    left = sorted(agenda.unscheduled, key=lambda p: (agenda.can_wait(p), -priority[p.patient], p.latest))
    explained = _explained(agenda, left)
    left_of = defaultdict(list)
    for packet in sorted(left, key=lambda packet: packet.ideal):
        left_of[packet.patient].append(packet)
    unit_of = {service.name: service.care_unit for service in instance.services}
    follow_ups = [] if agenda.selection.operator else open_follow_ups(instance, result)
    follow_ups = [each for each in follow_ups if agenda.selection.care_unit in (None, unit_of[each.service])]
    return {
        "outcome": figures.outcome(instance, result),
        "sentences": list(figures.sentences(instance, result)),
        "urgency": {name: words[level] for name, level in priority.items()},
        "to_buy": [packet for packet in left if not agenda.can_wait(packet)],
        "can_wait": [packet for packet in left if agenda.can_wait(packet)],
        "left_of": dict(left_of),
        "explained": explained,
        "bottlenecks": bottlenecks(explained.values(), per_day=True)[: wording.MOST_BOTTLENECKS],
        "follow_ups": sorted(follow_ups, key=lambda each: each.last),
        "to_tell": wording.who_to_tell(agenda.changes, agenda.clock),
        "load": lists.load(agenda),
        "operators": lists.by_operator(agenda),
        "rules": list(rule_wording.general_rules(instance)),
        "own_rules": rule_wording.own_rules(instance),
    }


def _explained(agenda: Agenda, packets: list[Packet]) -> dict[Packet, Explanation]:
    """The first of them, as far as the time goes."""
    if not packets:
        return {}
    from .._explaining.explainer import Explainer

    explainer = Explainer(agenda.instance, agenda.result)
    end = time.monotonic() + _EXPLAINING_SECONDS
    return {packet: explainer.explain(packet) for packet in packets if time.monotonic() < end}
