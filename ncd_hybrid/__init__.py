"""An exact scheduler for chronic outpatients. What is listed here and in `ncd_hybrid.lab` is the public API."""

from typing import TYPE_CHECKING

from ._checking.checker import verify
from ._clinic.explaining.explanation import Explanation, Obstacle
from ._clinic.exports import explain, export, write_handouts
from ._clinic.solving import solve
from ._formats import read, write
from ._formats.json.results import read_result, write_result
from ._model.clinic_rules import (
    Availability,
    Equipment,
    MissedVisit,
    Order,
    PastService,
    Prerequisite,
    Provider,
    ServiceHours,
    Walk,
)
from ._model.errors import Error, InfeasibleError, InputError, InvalidCutError, NoScheduleError
from ._model.instance import Instance
from ._model.records import (
    Absence,
    Closure,
    Decision,
    Enrolment,
    Interdiction,
    Necessity,
    Packet,
    Patient,
    Pin,
    Service,
    Shift,
    Step,
    WeeklyShift,
)
from ._model.result import Appointment, Carried, Change, Overdue, Result, Scheduled, Statistics, Unscheduled

if TYPE_CHECKING:
    from ._lab.generators.paper import generate
else:

    def __getattr__(name: str) -> object:
        """`generate` is imported when it is first asked for, so that solving loads nothing of the laboratory."""
        if name != "generate":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._lab.generators.paper import generate

        return generate

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Absence",
    "Appointment",
    "Availability",
    "Carried",
    "Change",
    "Closure",
    "Decision",
    "Enrolment",
    "Equipment",
    "Error",
    "Explanation",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Interdiction",
    "InvalidCutError",
    "MissedVisit",
    "Necessity",
    "NoScheduleError",
    "Obstacle",
    "Order",
    "Overdue",
    "Packet",
    "PastService",
    "Patient",
    "Pin",
    "Prerequisite",
    "Provider",
    "Result",
    "Scheduled",
    "Service",
    "ServiceHours",
    "Shift",
    "Statistics",
    "Step",
    "Unscheduled",
    "Walk",
    "WeeklyShift",
    "explain",
    "export",
    "generate",
    "read",
    "read_result",
    "solve",
    "verify",
    "write",
    "write_handouts",
    "write_result",
]
