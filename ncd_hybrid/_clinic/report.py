"""The report: one HTML file that needs no network."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from . import charts, wording
from .agenda import Agenda
from .explanation import bottlenecks


def report(agenda: Agenda) -> str:
    def resource(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    explanations = agenda.explanations()
    pages = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return pages.from_string(resource("report.html")).render(
        style=Markup(resource("report.css")),
        script=Markup(resource("report.js")),
        agenda=agenda,
        result=agenda.result,
        clock=agenda.clock,
        words=wording,
        load=[] if agenda.selection.patient else charts.load(agenda),
        gantts=charts.gantts(agenda),
        timelines=charts.timelines(agenda),
        day_marks=charts.day_marks(agenda),
        unscheduled=list(zip(agenda.unscheduled, explanations, strict=True)),
        impossible=sum(explanation.impossible is True for explanation in explanations),
        bottlenecks=bottlenecks(explanations, per_day=True)[: wording.MOST_BOTTLENECKS],
    )
