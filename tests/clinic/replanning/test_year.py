"""A year of weekly rolls, against a ledger that the test keeps for itself. Its days count from the first plan.

NCD_HYBRID_YEARS=N plays more seeds.
"""

import datetime
import os
import re
from collections import Counter
from dataclasses import dataclass, replace
from random import Random
from statistics import median

import pytest

import ncd_hybrid as n

pytestmark = pytest.mark.usefixtures("in_process")

START, HORIZON = datetime.date(2027, 3, 1), 21
SERVICES = (n.Service("Blood", "Lab", 15), n.Service("Visit", "Ward", 30), n.Service("Scan", "Ward", 45))
STEPS = (
    n.Step("Weekly", "test", ("Blood",), every=7, tolerance=1),
    n.Step("Monthly", "review", ("Blood", "Visit"), every=28, tolerance=5),
    n.Step("Monthly", "scan", ("Scan",), first=10, every=84, tolerance=14),
    n.Step("Course", "dose", ("Visit",), every=10, times=3, tolerance=6, least_gap=4),
)
SHIFTS = (
    *(n.WeeklyShift(day, "Lab", "Nurse A", 480, 540) for day in range(5)),
    *(n.WeeklyShift(day, "Ward", "Dr A", 540, 600) for day in (0, 2)),
    n.WeeklyShift(3, "Ward", "Dr B", 840, 900),
)


@dataclass(frozen=True)
class Owed:
    """A packet, as the test knows it. A patient is a number, since their name may change."""

    patient: int
    id: str
    services: tuple
    ideal: int
    earliest: int
    latest: int
    series: str | None = None
    number: int = 0


class Clinic:
    def __init__(self, seed):
        self.random = Random(seed)
        self.today, self.notice = 1, seed % 3
        self.names, self.renames, self.courses, self.ends, self.singles = [], {}, [], {}, []
        self.closures, self.missed, self.decisions = [], [], []
        self.given, self.attended, self.booked_on = {}, {}, {}
        for _ in range(12):
            self.refer(self.random.randint(1, 20))

    def refer(self, day):
        self.courses.append((len(self.names), self.random.choice(["Weekly", "Monthly", "Monthly", "Course"]), day))
        self.names.append(f"Synthetic {len(self.names):03}")

    def instance(self):
        def day(number):
            return None if number is None else number - self.today + 1

        name = self.names.__getitem__
        return n.Instance(
            horizon=HORIZON,
            start_date=START + datetime.timedelta(self.today - 1),
            notice=self.notice,
            services=SERVICES,
            steps=STEPS,
            weekly_shifts=SHIFTS,
            equipment=(n.Equipment("Room", 1, ("Visit", "Scan")),),
            patients=tuple(n.Patient(each, 1 + number % 2) for number, each in enumerate(self.names)),
            enrolments=tuple(
                n.Enrolment(name(p), way, day(d), end=day(self.ends.get(p))) for p, way, d in self.courses
            ),
            single_packets=tuple(
                n.Packet(name(o.patient), o.id, o.services, *map(day, (o.ideal, o.earliest, o.latest)))
                for o in self.singles
            ),
            closures=tuple(n.Closure(day(a), day(b), operator=who, start=time) for a, b, who, time in self.closures),
            missed=tuple(n.MissedVisit(name(p), day(d)) for p, d in self.missed),
            decisions=tuple(n.Decision(name(p), packet, word, day(d)) for p, packet, word, d in self.decisions),
        )

    def fallen_due(self):
        last = self.today + HORIZON - 1
        yield from (single for single in self.singles if single.ideal <= last)
        for patient, pathway, start in self.courses:
            for step in (step for step in STEPS if step.pathway == pathway):
                ideals = range(start + step.first - 1, last + 1, step.every)
                for number, ideal in enumerate(ideals[: step.times], 1):
                    series, window = f"{pathway}/1/{step.name}", (ideal - step.tolerance, ideal + step.tolerance)
                    end = self.ends.get(patient, last)
                    if ideal <= end or self.booked_on.get((patient, f"{series}/{number}"), end + 1) <= end:
                        yield Owed(patient, f"{series}/{number}", step.services, ideal, *window, series, number)

    def key(self, row):
        return int(re.search(r"\d+", row.patient)[0]), getattr(row, "packet", None)

    def live_through(self, result, events, until):
        """What was booked before that moment takes place, unless the patient stays away.

        A packet that has an appointment after it is not given, since a moment in mid-day is when the doctor left.
        """
        begun, unfinished = [], set()
        for a in result.appointments:
            visit = self.key(a)[0], a.day + self.today - 1
            if (visit[1], a.start) >= until:
                unfinished.add((*visit, a.service))
            elif visit not in begun:
                begun.append(visit)
        seen = {(patient, day) for patient, day, _ in self.attended.values()}
        self.missed += [visit for visit in begun if visit not in seen and self.random.random() < 0.12]
        services = {(each.patient, each.id): each.services for each in self.fallen_due()}
        for row in result.scheduled:
            visit = self.key(row)[0], row.day + self.today - 1
            whole = unfinished.isdisjoint((*visit, service) for service in services.get(self.key(row), ()))
            if visit in begun and visit not in self.missed and whole:
                assert self.given.setdefault(self.key(row), visit[1]) == visit[1], "it is given twice"
        self.attended |= {uid: e for uid, e in events.items() if e[1:] < until and e[:2] not in self.missed}

    def check(self, result, open_day):
        """Each packet that has fallen due has exactly the fate that the rules give it."""
        booked = Counter(self.key(row) for row in result.scheduled if self.key(row) not in self.given)
        left, overdue = Counter(map(self.key, result.unscheduled)), Counter(map(self.key, result.overdue))
        settled = {(p, packet): word for p, packet, word, _ in self.decisions if word != "extend"}
        had = self.given.keys() | {key for key, word in settled.items() if word == "done"}
        due = list(self.fallen_due())
        assert (booked + left + overdue).keys() <= {(each.patient, each.id) for each in due}
        for row in result.scheduled:
            assert self.given.get(self.key(row)) in (None, row.day + self.today - 1), "it is booked again"
        for each in due:
            key, end = (each.patient, each.id), self.ends.get(each.patient, 999) if each.series else 999
            latest = max(
                [each.latest, *(d for *which, word, d in self.decisions if (*which, word) == (*key, "extend"))]
            )
            later = [o for o in due if (o.patient, o.series) == (each.patient, each.series) and o.number > each.number]
            if key in self.given or key in settled or self.booked_on.get(key, end) > end:
                assert not booked[key] + left[key] + overdue[key], each
            elif each.ideal > end:
                assert not overdue[key], each
            elif min(latest, end) >= open_day:
                assert (booked[key] + left[key], overdue[key]) == (1, 0), each
            else:
                outrun = any((each.patient, f"{each.series}/{each.number + more}") in had for more in range(1, 9))
                lapsed = end < open_day or outrun or any(other.latest < open_day for other in later)
                assert (booked[key], overdue[key]) == (0, not lapsed), each

    def decide(self, result):
        random = self.random
        for row in result.overdue:
            if (word := random.choice(["done", "skip", "extend", "extend", None, None])) is not None:
                days = {"done": self.today - 1, "skip": None, "extend": self.today + 12}
                self.decisions.append((*self.key(row), word, days[word]))
        for row in result.unscheduled:
            if row.packet not in [o.packet for o in result.overdue] and random.random() < 0.3:
                self.decisions.append((*self.key(row), "done", self.today + random.randint(0, 3)))

    def edit(self, week, booked):
        """A late referral with a discharge, a late request, a sick day, and a name that is typed anew.

        What is `booked` up to a discharge stays, and what is booked after it is no longer wanted.
        """
        random = self.random
        staying = [patient for patient in range(len(self.names)) if patient not in self.ends]
        if random.random() < 0.4:
            leaving = random.choice(staying)
            self.booked_on |= {key: day for key, day in booked.items() if key[0] == leaving}
            self.ends[leaving] = max(self.today + random.randint(-2, 5), self.courses[leaving][2])
            self.refer(max(1, self.today - random.randint(1, 12)))
        if random.random() < 0.2:
            day = max(1, self.today - random.randint(0, 8))
            self.singles.append(Owed(random.choice(staying), f"extra {week}", ("Visit",), day, day, day + 5))
        if random.random() < 0.4:
            day = self.today + random.randint(0, 9)
            self.closures.append((day, day + random.randint(0, 4), random.choice(["Nurse A", "Dr A", "Dr B"]), None))
        patient, self.renames = random.choice(staying), {}
        if random.random() < 0.2:
            self.names[patient] = self.names[patient].swapcase()
        elif random.random() < 0.2:
            self.renames = {self.names[patient]: f"Renamed {'x' * week} {patient:03}"}
            self.names[patient] = self.renames[self.names[patient]]


def calendar(clinic, instance, result, path):
    """The patient, day and time of each event. No calendar may cancel one that took place."""
    confirmed = {}
    for selection in ({}, {"operator": "Dr A"}, {"operator": "Dr B"}):
        n.export(instance, result, path, **selection)
        for event in path.read_text().replace("\n ", "").split("BEGIN:VEVENT")[1:]:
            uid, patient = re.search(r"UID:(.*)", event)[1], int(re.search(r"SUMMARY:\D*(\d+)", event)[1])
            start = datetime.datetime.fromisoformat(re.search(r"DTSTART:(.*)", event)[1])
            found = patient, (start.date() - START).days + 1, 60 * start.hour + start.minute
            if "STATUS:CANCELLED" in event:
                assert uid not in clinic.attended
            else:
                confirmed[uid] = found
                assert clinic.attended.get(uid, found) == found, "an attended visit is moved"
    return confirmed


@pytest.mark.parametrize("seed", range(int(os.environ.get("NCD_HYBRID_YEARS", 4))))
def test_no_packet_is_lost_or_given_twice(seed, tmp_path):
    clinic, sizes, reasons = Clinic(seed), [], set()
    random, result = clinic.random, n.solve(instance := clinic.instance(), workers=1, comfort=False)

    def replan(open_day, **options):
        instance = clinic.instance()
        n.write_result(n.solve(instance, keep=result, workers=1, comfort=False, **options), tmp_path / "plan.json")
        clinic.check(new := n.read_result(tmp_path / "plan.json"), open_day)
        return instance, new

    while clinic.today < 365:
        events = calendar(clinic, instance, result, tmp_path / "all.ics")
        if random.random() < 0.25:  # a doctor goes home at noon
            day = clinic.today + random.choice([2, 3])
            clinic.live_through(result, events, (day, 720))
            clinic.closures.append((day, day, "Dr B", 720))
            instance, result = replan(day, keep_from=datetime.datetime(2027, 3, 1, 12) + datetime.timedelta(day - 1))
            events = calendar(clinic, instance, result, tmp_path / "all.ics")
        days = 28 if clinic.today in (85, 253) else 7
        clinic.live_through(result, events, (clinic.today + days, 0))
        booked = {clinic.key(row): row.day + clinic.today - 1 for row in result.scheduled}
        clinic.today += days
        clinic.decide(result)
        clinic.edit(len(sizes), booked)
        instance, result = replan(clinic.today, rename=clinic.renames)
        reasons |= {row.why for row in result.overdue}
        n.write_result(replace(result, overdue=()), tmp_path / "size.json")
        sizes.append((tmp_path / "size.json").stat().st_size)
    assert len(reasons) >= 3 and len(clinic.given) > 100 and len(clinic.decisions) > 10
    assert median(sizes[-15:]) < 1.3 * max(sizes[5:25])
