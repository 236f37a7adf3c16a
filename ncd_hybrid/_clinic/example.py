"""The example clinic that `template` writes. Its patients and staff are synthetic, and its rules no medical advice."""

import datetime

from .._model.clinic_rules import (
    Availability,
    Equipment,
    Order,
    PastService,
    Prerequisite,
    Provider,
    ServiceHours,
    Walk,
)
from .._model.instance import Instance
from .._model.records import (
    Absence,
    Closure,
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

_MON, _TUE, _WED, _THU, _FRI = range(5)
_SERVICES = (
    Service("Blood test", "Laboratory", 15, "Come fasting since midnight. Water is fine."),
    Service("ECG", "Cardiology", 20),
    Service("Echocardiogram", "Cardiology", 40),
    Service("Cardiology visit", "Cardiology", 30),
    Service("Diabetes visit", "Diabetology", 30),
    Service("Foot check", "Diabetology", 20),
    Service("Retinal exam", "Ophthalmology", 30, "Do not drive for four hours afterwards."),
    Service("Contrast CT", "Radiology", 45, "Bring the list of your medicines."),
    Service("Spirometry", "Pulmonology", 30),
    Service("Lung visit", "Pulmonology", 30),
)
_STEPS = (
    Step("Diabetes", "review", ("Blood test", "Diabetes visit"), first=1, every=14, tolerance=2),
    Step("Diabetes", "screening", ("Retinal exam", "Foot check"), first=8, tolerance=3),
    Step("Heart failure", "review", ("ECG", "Cardiology visit"), first=1, every=14, tolerance=2),
    Step("Heart failure", "imaging", ("Echocardiogram",), first=8, tolerance=3),
    Step("COPD", "review", ("Spirometry", "Lung visit"), first=1, every=21, tolerance=3),
    Step("COPD", "test before scan", ("Blood test",), first=4, tolerance=3),
    Step("COPD", "scan", ("Contrast CT",), first=8, tolerance=3),
    Step("COPD", "kidney check", ("Blood test",), first=12, tolerance=3),
)
_WEEK = (
    ((_MON, _TUE, _WED, _THU, _FRI), "Laboratory", "Nurse A", 8, 9.5),
    ((_MON, _WED), "Cardiology", "Cardiologist A", 9, 11),
    ((_WED,), "Cardiology", "Cardiologist A", 14, 15),
    ((_THU,), "Cardiology", "Cardiologist B", 9, 10.5),
    ((_MON, _TUE, _WED), "Diabetology", "Diabetologist A", 9, 10.5),
    ((_TUE, _THU), "Diabetology", "Nurse B", 9, 10.5),
    ((_TUE, _THU), "Ophthalmology", "Optometrist A", 9, 10.5),
    ((_TUE, _FRI), "Radiology", "Radiographer A", 10, 11.5),
    ((_MON, _WED), "Pulmonology", "Pulmonologist A", 10, 12),
)
_PEOPLE = (
    (3, {"Heart failure": 1, "Diabetes": 2}),
    (3, {"Heart failure": 3, "COPD": 1}),
    (2, {"Diabetes": 2}),
    (2, {"Diabetes": 1, "COPD": 3}),
    (2, {"Heart failure": -4}),
    (2, {"Heart failure": 2}),
    (1, {"Diabetes": 3}),
    (1, {"Diabetes": 2}),
    (1, {"COPD": 2}),
    (1, {"Heart failure": 2, "Diabetes": 4}),
    (1, {"Diabetes": 1}),
    (1, {"Heart failure": 1, "COPD": 8}),
)
_LONGEST_STAYS = {"Patient 02": 90, "Patient 04": 90}


def example_clinic() -> Instance:
    people = {f"Patient {number:02}": person for number, person in enumerate(_PEOPLE, 1)}
    return Instance(
        horizon=28,
        start_date=datetime.date(2027, 3, 1),
        services=_SERVICES,
        interdictions=(Interdiction("Contrast CT", "Retinal exam", 2), Interdiction("Spirometry", "ECG", 1)),
        necessities=(Necessity("Contrast CT", "Blood test", 2, 5),),
        steps=_STEPS,
        patients=tuple(
            Patient(name, priority, _LONGEST_STAYS.get(name), f"555-01{name[-2:]}")
            for name, (priority, _) in people.items()
        ),
        enrolments=tuple(Enrolment(name, *each) for name, (_, starts) in people.items() for each in starts.items()),
        single_packets=(Packet("Patient 09", "extra ECG", ("ECG",), ideal=24, earliest=22, latest=26),),
        weekly_shifts=tuple(
            WeeklyShift(weekday, unit, operator, int(start * 60), int(end * 60))
            for weekdays, unit, operator, start, end in _WEEK
            for weekday in weekdays
        ),
        dated_shifts=(Shift(11, "Cardiology", "Cardiologist B", 9 * 60, 11 * 60),),
        closures=(
            Closure(26, 26),
            Closure(12, 12, "Radiology"),
            Closure(17, 17, "Cardiology", "Cardiologist A", 9 * 60, 10 * 60),
        ),
        absences=(Absence("Patient 07", 15, 19),),
        pins=(Pin("Patient 01", "Cardiology visit", 1, "Cardiologist A", 9 * 60 + 30),),
        providers=(
            Provider("Diabetes visit", "Diabetologist A"),
            Provider("Cardiology visit", "Cardiologist A", "Patient 01"),
            Provider("Cardiology visit", "Cardiologist B", "Patient 06"),
        ),
        service_hours=(ServiceHours("Blood test", 8 * 60, 9 * 60),),
        availabilities=tuple(Availability("Patient 08", weekday, 8 * 60, 10 * 60) for weekday in (_TUE, _WED, _THU)),
        orders=(
            Order("Blood test", "Diabetes visit", 30),
            Order("ECG", "Cardiology visit"),
            Order("Spirometry", "Lung visit"),
        ),
        walks=(Walk("Diabetology", "Ophthalmology", 10), Walk("Laboratory", "Radiology", 10)),
        equipment=(Equipment("Examination room", 1, ("Diabetes visit", "Foot check")),),
        prerequisites=(Prerequisite("Contrast CT", "Blood test", 1, 10),),
        history=(PastService("Patient 02", "Blood test", -2),),
        catch_up=True,
        notice=2,
        clinic_name="Example Clinic",
        clinic_phone="555-0100",
    )
