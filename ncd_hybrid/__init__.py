"""An exact scheduler for chronic outpatients. What is listed here and in `ncd_hybrid.lab` is the public API."""

from ._formats import read, write
from ._formats.results import read_result, write_result
from ._problem.checker import verify
from ._problem.errors import Error, InfeasibleError, InputError, InvalidCutError, NoScheduleError
from ._problem.instance import (
    Absence,
    Closure,
    Enrolment,
    Instance,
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
from ._problem.result import Appointment, Event, Result, Scheduled, Statistics, Unscheduled
from ._solving import solve
from ._solving.settings import Options

__all__ = [
]
