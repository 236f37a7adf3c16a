"""What the test of a life knows for itself, from the clock and from the files that the page hands out.

A patient is the last number in their label, which no new spelling changes. A time is a (date, minutes) pair.
"""

import datetime
import io
import re
from collections import Counter
from typing import NamedTuple

import openpyxl

DAY = datetime.timedelta(1)


def who(label):
    return int(re.findall(r"\d+", str(label))[-1])


def minutes(time):
    return 60 * time.hour + time.minute


class Slot(NamedTuple):
    date: datetime.date
    time: int
    patient: int
    service: str


def sheets(content):
    """Each sheet's rows, by their headings."""
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    tables = {sheet.title: list(sheet.values) for sheet in book}
    return {name: [dict(zip(rows[0], row, strict=False)) for row in rows[1:]] for name, rows in tables.items()}


def slots_in(text, patient):
    """Those that a call's Was or Now names."""
    return {
        Slot(datetime.date.fromisoformat(date), 60 * int(hour) + int(minute), patient, service)
        for date, times in re.findall(r"(\d{4}-\d\d-\d\d) at ([^;]*)", text)
        for hour, minute, service in re.findall(r"(\d\d):(\d\d) (\w+)", times)
    }


def events_in(content):
    """A calendar's events: for each id, its sequence, whether it is on, and its slot."""
    events = {}
    for event in content.decode().replace("\r\n ", "").split("BEGIN:VEVENT")[1:]:
        field = dict(re.findall(r"(?m)^(\w+):(.*)\r$", event))
        start = datetime.datetime.fromisoformat(field["DTSTART"])
        service, patient = field["SUMMARY"].removeprefix("Cancelled: ").split(": ")
        assert field["UID"] not in events, "two events have one id"
        slot = Slot(start.date(), minutes(start), who(patient), service)
        events[field["UID"]] = int(field["SEQUENCE"]), field["STATUS"] == "CONFIRMED", slot
    return events


class Model:
    def __init__(self, since, now):
        self.since, self.now = since, now
        self.plan, self.believed, self.believed_before = set(), set(), {}
        self.past = {}
        """For each slot that has had its time, whether the patient knew of it."""
        self.missed, self.confirmed = set(), set()
        self.fell_due, self.redated = set(), set()
        self.calendar = {}

    def pass_until(self, now):
        self.now = now
        self.past |= {slot: slot in self.believed for slot in self.plan if slot[:2] < now}
        self.plan = self.ahead(self.plan)

    def ahead(self, slots):
        return {slot for slot in slots if slot[:2] >= self.now}

    def hearing(self, calls):
        """What patients would believe after these calls."""
        believed = set(self.believed)
        for call in calls:
            patient = who(call["Patient"])
            believed = (believed - slots_in(call["Was"], patient)) | slots_in(call["Now"], patient)
        return believed

    def follow(self, plan, clinic):
        """A plan has been accepted. Nothing new may lie before now, or within the notice without a good reason."""
        pinned = {(who(pin.patient), self.date(clinic, pin.day)) for pin in clinic.pins}
        for slot in plan - self.plan:
            assert slot[:2] >= self.now, f"{slot} is booked in the past"
            if (slot.date - self.now[0]).days < clinic.notice:
                postponed = any(old[2:] == slot[2:] and old[:2] <= slot[:2] for old in self.plan)
                assert postponed or slot in self.believed or (slot.patient, slot.date) in pinned, f"{slot} lacks notice"
        self.plan, self.believed_before = plan, {}

    def note_no_shows(self, clinic, may_retract):
        """A no-show stays one, unless the change was one that can take it back."""
        rows = {(who(row.patient), self.date(clinic, row.day), row.service) for row in clinic.missed}
        listed = {s for s in self.past if {(s.patient, s.date, None), (s.patient, s.date, s.service)} & rows}
        present = {who(patient.number or patient.name) for patient in clinic.patients}
        retracted = {slot for slot in self.missed - listed if slot.patient in present and may_retract(slot)}
        self.missed = (self.missed | listed) - retracted

    @staticmethod
    def date(clinic, day):
        return clinic.start_date + (day - 1) * DAY

    def check_appointments(self, rows, clinic):
        """The past is all there, nothing else is, and only what took place is given."""
        found = {Slot(r["Date"].date(), minutes(r["From"]), who(r["Patient"]), r["Service"]): r for r in rows}
        assert len(found) == len(rows) and found.keys() == self.past.keys() | self.plan
        for slot, row in found.items():
            outcome = row.get("Outcome") or "booked"
            if slot in self.plan or slot in self.missed:
                assert outcome == ("booked" if slot in self.plan else "missed"), (slot, outcome)
            elif slot in self.confirmed or (self.past[slot] and not self._in_doubt(slot, clinic)):
                assert outcome == "given", (slot, outcome)
            else:
                assert outcome == "unconfirmed" or (self.past[slot] and outcome == "given"), (slot, outcome)
        return {slot: row.get("Outcome") or "booked" for slot, row in found.items()}

    def _in_doubt(self, slot, clinic):
        day = (slot.date - clinic.start_date).days + 1
        away = (row for row in clinic.absences if who(row.patient) == slot.patient)
        ended = (e.end for e in clinic.enrolments if who(e.patient) == slot.patient and e.end is not None)
        return any(row.first <= day <= row.last for row in (*clinic.closures, *away)) or any(end < day for end in ended)

    def check_fates(self, rows, outcomes, clinic):
        """Every packet that ever fell due has one fate, and that goes with its appointments."""
        fates = Counter((who(row["Patient"]), row["Id"]) for row in rows)
        for patient, name, date, services in self._due(clinic):
            assert fates[patient, name] == 1, f"{name} of {patient} has {fates[patient, name]} fates"
            self.fell_due.add((patient, date))
            [row] = [row for row in rows if (who(row["Patient"]), row["Id"]) == (patient, name)]
            if row["Fate"] in ("given", "booked"):
                own = {
                    o
                    for s, o in outcomes.items()
                    if (s.patient, s.date) == (patient, row["Date"].date()) and s.service in services
                }
                assert (own == {"given"}) if row["Fate"] == "given" else "booked" in own, (row, own)
            if row["Fate"] in ("to buy", "can wait"):
                assert row["Latest"].date() >= self.now[0], row
            if row["Fate"] == "overdue":
                assert row["Latest"].date() < max(self.now[0], clinic.start_date), row
        shown = {(who(row["Patient"]), row["Ideal"].date()) for row in rows}
        assert not {each for each in self.fell_due - shown if each[0] not in self.redated}, "a packet has vanished"
        for row in (row for row in rows if row["Fate"] == "given"):
            visit = (
                o
                for slot, o in outcomes.items()
                if (slot.patient, slot.date) == (who(row["Patient"]), row["Date"].date())
            )
            assert "given" in visit, row

    def _due(self, clinic):
        """Those that the clinic now states, up to today."""
        for packet in clinic.single_packets:
            if self.since <= (date := self.date(clinic, packet.ideal)) <= self.now[0]:
                yield who(packet.patient), packet.id, date, packet.services
        for each in clinic.enrolments:
            last = self.now[0] if each.end is None else min(self.now[0], self.date(clinic, each.end))
            for step in (step for step in clinic.steps if step.pathway == each.pathway):
                date, number = self.date(clinic, each.start + step.first - 1), 1
                while date <= last and number <= (step.times or 999):
                    if date >= self.since:
                        yield (
                            who(each.patient),
                            f"{step.pathway}/{each.round}/{step.name}/{number}",
                            date,
                            step.services,
                        )
                    date, number = date + step.every * DAY, number + 1

    def check_calendar(self, events):
        """A calendar that has imported every file shows just the plan, and cancels nothing that took place."""
        for event, (sequence, *state) in events.items():
            known = self.calendar.get(event)
            assert not known or sequence > known[0] or (sequence, *state) == known, "SEQUENCE does not rise"
            assert not known or not known[1] or known[2] not in self.past or tuple(state) == known[1:], (
                "the past is rewritten"
            )
            self.calendar[event] = sequence, *state
        assert sorted(s for _, is_on, s in self.calendar.values() if is_on and s[:2] >= self.now) == sorted(self.plan)
