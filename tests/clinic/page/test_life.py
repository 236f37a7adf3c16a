"""A clinic's life on the page: every form and button in any order, in two browsers, while the clock runs.

After each step the page must agree with the model in life_model.py. NCD_HYBRID_LIVES=FIRST:LAST lives those seeds,
with 100 steps each.
"""

import datetime
import html
import io
import os
import re
from functools import lru_cache
from inspect import getmembers
from pathlib import Path
from random import Random

import openpyxl
import pytest
from excerpts import comparing_excerpts
from life_model import DAY, Model, Slot, events_in, minutes, sheets, who
from serving import Clock, Planner, text_of

import ncd_hybrid as n
from ncd_hybrid._clinic.record.rows import edits, without_loose_ends
from ncd_hybrid._clinic.record.standing import Standing
from ncd_hybrid._formats.garbage import rarely_collected
from ncd_hybrid._formats.sheets import xlsx

LIVES = os.environ.get("NCD_HYBRID_LIVES")
SEEDS, STEPS = (range(*map(int, LIVES.split(":"))), 100) if LIVES else (range(3), 40)
START = datetime.date(2027, 3, 1)
SERVICES = {"Blood": "Lab", "Visit": "Ward", "Scan": "Ward"}
PATHWAYS = ("Weekly", "Monthly", "Course")
ALREADY = "already|follows no"
"""The answers to a fact that is on record."""


def first_clinic(random):
    names = [f"Synthetic {number}" for number in range(1, 6)]
    return n.Instance(
        horizon=random.choice([14, 21]),
        start_date=START,
        notice=random.choice([0, 0, 1, 2]),
        catch_up=random.random() < 0.5,
        services=tuple(n.Service(name, unit, 15 * size) for size, (name, unit) in enumerate(SERVICES.items(), 1)),
        steps=(
            n.Step("Weekly", "test", ("Blood",), every=7, tolerance=1),
            n.Step("Monthly", "review", ("Blood", "Visit"), every=21, tolerance=4),
            n.Step("Monthly", "scan", ("Scan",), first=8, every=42, tolerance=6),
            n.Step("Course", "dose", ("Visit",), every=10, times=3, tolerance=6, least_gap=4),
        ),
        weekly_shifts=(
            *(n.WeeklyShift(day, "Lab", "Nurse A", 480, 540) for day in range(5)),
            *(n.WeeklyShift(day, "Ward", "Dr A", 570, 660) for day in (0, 2, 3)),
            *(n.WeeklyShift(day, "Ward", "Dr B", 840, 900) for day in (1, 3)),
        ),
        patients=tuple(n.Patient(name, 1 + who(name) % 2, phone=f"555-010{who(name)}") for name in names),
        enrolments=tuple(n.Enrolment(name, random.choice(PATHWAYS), random.randint(-6, 8)) for name in names),
        providers=(n.Provider("Visit", "Dr A", names[0]),),
        orders=(n.Order("Blood", "Visit"),),
        equipment=(n.Equipment("Room", 1, ("Visit", "Scan")),),
        prerequisites=(n.Prerequisite("Scan", "Blood", 1, 20),) if random.random() < 0.5 else (),
    )


def step(weight=1):
    """Marks a method as something that may happen next, and says how often it does."""

    def marked(method):
        method.weight = weight
        return method

    return marked


class Life:
    def __init__(self, folder, random, log):
        self.folder, self.random, self.log = folder, random, log
        start = datetime.datetime.combine(START + random.choice([-9, -1, 0, 0, 2]) * DAY, datetime.time(7))
        self.clock, self.patients, self.checked = Clock(start), 5, (None, None, None)
        self.model = Model(START, (start.date(), minutes(start)))
        self._start()
        n.write(first_clinic(random), folder / "clinic.xlsx")
        self.page.upload(folder / "clinic.xlsx")
        self.workbooks = [(folder / "clinic.xlsx").read_bytes()]
        self._accepted(lambda slot: False)
        self.model.believed = set(self.model.plan)

    def _start(self):
        self.page = Planner(self.folder, clock=self.clock)
        self.browsers, self.waiting = [self.page, self.page.colleague()], {}

    # What a step draws on

    def patient(self):
        return self.random.choice([patient.number or patient.name for patient in self.clinic.patients])

    def operator(self):
        return self.random.choice(sorted({shift.operator for shift in self.clinic.weekly_shifts}))

    def date(self, first, last):
        return self.model.now[0] + self.random.randint(first, last) * DAY

    def period(self):
        first, hours = (
            self.date(-2, 6),
            self.random.choice([{}, {}, {"start": "08:20"}, {"start": "09:45", "end": "14:20"}]),
        )
        return {"first": first, "last": first + self.random.choice([0, 0, 1, 4]) * DAY, **hours}

    def packet(self):
        patient = self.patient()
        form = self.page.get("/change/decision", patient=patient).text
        packets = re.findall(r'<option value="([^"]+)"', form.partition('name="packet"')[2].partition("</select>")[0])
        return {"patient": patient, "packet": html.unescape(self.random.choice(packets[-5:]))} if packets else None

    def key_of(self, patient):
        return next((key for p in self.clinic.patients if who(key := p.number or p.name) == patient), None)

    # From a form to a plan

    def ask(self, address, sure=False, may_retract=lambda slot: False, **fields):
        """What is `sure`, such as a fact, must lead to a preview. Anything else may be refused with its reason."""
        browser = self.random.choice(self.browsers)
        self.log.append(f"{self.clock.now} {address} { {k: str(v)[:60] for k, v in fields.items()} }")
        response = browser.client.post(address, data={"plan": browser.number, **fields})
        assert response.status_code in (200, 303, 422), text_of(response)
        if response.status_code != 303:
            assert not sure or re.search(ALREADY, text_of(response)), text_of(response)
            return
        self.waiting[browser] = sure, may_retract
        if self._is_ready(browser) and self.random.random() < 0.8:
            self._accept(browser)

    def _is_ready(self, browser):
        shown, (sure, _) = browser.previewed(), self.waiting[browser]
        if error := browser.proposal.error:
            self.log.append(f"  refused: {error}")
            assert isinstance(error, n.InputError) and not re.search(r"--\w|\w/\d+/\w+/\d", str(error)), error
            assert not sure or browser.proposal.refusal, shown
            browser.post("/preview/discard", proposal=browser.proposal.id)
            del self.waiting[browser]
        return not error

    def _accept(self, browser):
        number = browser.number
        browser.post("/preview/accept", proposal=browser.proposal.id, author="A planner")
        if browser.number == number:  # it was overtaken, and what was sure for an earlier plan may no longer be
            self.waiting[browser] = False, self.waiting[browser][1]
            return self._is_ready(browser) and self._accept(browser)
        self.log.append(f"  accepted as plan {browser.number}: {browser.now.entry.cause}")
        return self._accepted(self.waiting.pop(browser)[1])

    def _accepted(self, may_retract):
        self.workbooks.append(self.page.download("clinic.xlsx").read_bytes())
        self.clinic, result = (
            n.read(self.folder / "downloaded-clinic.xlsx"),
            n.read_result(self.page.download("plan.json")),
        )
        assert n.verify(self.clinic, result) == []
        booked = (
            Slot(self.model.date(self.clinic, a.day), a.start, who(a.patient), a.service)
            for a in (*result.history, *result.appointments)
        )
        known = self.model.past.keys()
        self.model.follow({slot for slot in booked if slot not in known}, self.clinic)
        self.model.note_no_shows(self.clinic, may_retract)

    @step(2)
    def accept(self):
        for browser in list(self.waiting)[:1]:
            self.log.append(f"{self.clock.now} accept")
            self._accept(browser)

    @step()
    def discard(self):
        for browser in list(self.waiting)[:1]:
            browser.post("/preview/discard", proposal=browser.proposal.id)
            del self.waiting[browser]

    # Facts

    @step(2)
    def illness(self):
        self.ask("/change/illness", sure=True, operator=self.operator(), **self.period())

    @step()
    def closure(self):
        self.ask("/change/closure", sure=True, care_unit=self.random.choice(["", "Lab", "Ward"]), **self.period())

    @step(2)
    def absence(self):
        later = self.random.choice([{}, {}, {"from_day": self.date(-1, 0), "from_time": "10:00"}])
        later = later if self.model.now[0] < self.model.date(self.clinic, self.clinic.horizon) else {}
        self.ask("/change/absence", sure=True, patient=self.patient(), **self.period(), **later)

    @step(2)
    def no_show(self):
        if recent := [slot for slot in sorted(self.model.past)[-6:] if self.key_of(slot.patient)]:
            slot = self.random.choice(recent)
            service = self.random.choice(["", "", slot.service])
            self.ask("/change/missed", sure=True, patient=self.key_of(slot.patient), day=slot.date, service=service)

    @step()
    def discharge(self):
        patient = self.patient()
        self.model.redated |= {who(p.patient) for p in self.clinic.single_packets if p.patient == patient}
        pathway = self.random.choice(["", "", *(e.pathway for e in self.clinic.enrolments if e.patient == patient)])
        self.ask("/change/discharge", sure=True, patient=patient, pathway=pathway, last=self.date(-3, 10))

    # Wishes

    def _someone(self):
        """A known patient, a new one, or a namesake with a number."""
        known, self.patients = self.random.choice(self.clinic.patients), self.patients + 1
        namesake = {
            "patient": known.name,
            "number": f"H{self.patients}",
            "same": "no",
            "known_number": f"H{who(known.name)}",
        }
        newcomers = [{"patient": f"Synthetic {self.patients}", "phone": "555-0199"}, namesake]
        return self.random.choice([{"patient": self.patient()}, *(newcomers if len(self.clinic.patients) < 9 else [])])

    @step()
    def referral(self):
        pathway = self.random.choice(self.clinic.steps).pathway
        self.ask("/change/referral", **self._someone(), pathway=pathway, start=self.date(-8, 8))

    @step()
    def request(self):
        first, services = self.date(-2, 8), self.random.sample(list(SERVICES), self.random.randint(1, 2))
        days = {"earliest": first, "latest": first + self.random.randint(0, 6) * DAY}
        self.ask("/change/request", **self._someone(), services=services, **days)

    @step()
    def see_again(self):
        self.ask("/change/again", sure=True, patient=self.patient(), services="Visit", weeks=self.random.randint(1, 4))

    @step()
    def details(self):
        patient = self.random.choice(self.clinic.patients)
        key = patient.number or patient.name
        news = [
            {"name": f"Re {patient.name}"},
            {"number": f"H{who(key)}"},
            {"phone": f"555-{self.random.randint(100, 199)}"},
        ]
        self.ask("/change/details", patient=key, **self.random.choice([*news, {"priority": 3, "born": "1950-02-03"}]))

    @step(2)
    def decision(self):
        if packet := self.packet():
            decision = self.random.choice(["done", "skip", "extend", "extend", "operator"])
            day = self.date(-3, 1) if decision == "done" else self.date(0, 12)
            self.ask("/change/decision", **packet, decision=decision, day=day, operator=self.operator())

    @step()
    def move(self):
        if packet := self.packet():
            self.ask("/change/move", **packet, day=self.date(0, 9))

    @step()
    def move_to_a_place_on_offer(self):
        if packet := self.packet():
            self.page.get("/packet", **packet)
            offered = self.page.get("/packet/places", **packet, plan=self.page.number).text.split("</form>")
            if forms := [form for form in offered if 'class="opening"' in form]:
                fields = {}
                for name, value in re.findall(r'name="(\w+)" value="([^"]*)"', self.random.choice(forms)):
                    fields.setdefault(name, []).append(html.unescape(value))
                self.ask("/change/move", **fields)

    @step()
    def pin(self):
        if self.model.plan:
            slot = self.random.choice(sorted(self.model.plan))
            time = self.random.choice(["", f"{slot.time // 60}:{slot.time % 60:02}", "10:15"])
            self.ask("/change/pin", patient=self.key_of(slot.patient), service=slot.service, day=slot.date, start=time)

    @step()
    def unpin(self):
        if self.clinic.pins:
            pin = self.random.choice(self.clinic.pins)
            day = self.model.date(self.clinic, pin.day)
            self.ask("/change/unpin", sure=True, patient=pin.patient, service=pin.service, day=day)

    @step()
    def staff(self):
        hours = {"care_unit": "Ward", "start": "11:00", "end": "12:00"}
        if self.random.random() < 0.7:
            self.ask("/change/shift", operator=self.random.choice(["Dr A", "Locum"]), day=self.date(0, 8), **hours)
        else:
            own = {
                "operator": f"Dr {self.random.choice('CD')}",
                "services": "Visit",
                "weekdays": self.random.randint(0, 4),
            }
            self.ask("/change/operator", **own, **hours, first=self.random.choice(["", self.date(1, 6)]))

    @step()
    def catch_up_or_search_on(self):
        self.ask(self.random.choice(["/change/catch-up", "/change/search"]))

    @step(5)
    def roll(self):
        if (start := self.random.choice([self.date(0, 0), self.date(0, 0), self.date(-3, 3)])) > self.clinic.start_date:
            self.ask("/change/roll", sure=True, start=start)

    # Second thoughts

    @step(3)
    def undo_or_go_back(self):
        if previous := self.page.now.entry.previous:
            target = self.random.choice([previous, previous, self.random.randint(1, self.page.number - 1)])
            self.ask("/go-back", sure=True, may_retract=lambda slot: True, to=target)

    @step(3)
    def take_back(self):
        if offered := re.findall(r'name="of" value="(\d+)"', self.page.get("/history").text):
            self.ask("/take-back", sure=True, may_retract=lambda slot: True, of=self.random.choice(offered))

    # Files

    @step(3)
    def upload(self):
        """An edited download, which may be an old one, or the planner's own first file."""
        random, fields = self.random, {}
        book = openpyxl.load_workbook(io.BytesIO(random.choice([self.workbooks[-1], random.choice(self.workbooks)])))
        patient, cells = random.choice(list(book["Patients"].iter_rows(min_row=4))), book["Enrolments"]["C"][3:]
        match edit := random.choice(
            ["phone", "start", "closure", "name", "operator", "pathway", "afresh", "tolerance"]
        ):
            case "phone":
                patient[3].value = f"555-{random.randint(200, 299)}"
            case "start" if cells:
                (cell := random.choice(cells)).value += random.choice([-12, -1, 1, 12]) * DAY
                self.model.redated.add(who(cell.offset(column=-2).value))
            case "closure":
                book["Closures"].append([self.date(0, 9)])
            case "tolerance":
                book["Pathways"].cell(random.randint(4, 7), 7).value = random.randint(0, 5)
            case "afresh":
                fields["afresh"] = "on"
            case "name" | "operator" | "pathway":
                old = {"name": patient[0], "operator": book["Weekly shifts"]["C4"], "pathway": book["Pathways"]["A4"]}[
                    edit
                ].value
                fields = {"old_name": old, "new_name": f"Al {old}"}
                for cell in (cell for sheet in book for row in sheet.iter_rows(min_row=4) for cell in row):
                    if cell.value == old or (edit == "pathway" and re.match(f"{old}[ /](test|\\d)", str(cell.value))):
                        cell.value = f"Al {cell.value}"
        book.save(content := io.BytesIO())
        self.log.append(f"  the file's edit: {edit}")
        self.ask(
            "/upload", may_retract=lambda slot: True, clinic=(io.BytesIO(content.getvalue()), "clinic.xlsx"), **fields
        )

    # Words that need no plan

    @step(4)
    def call(self):
        model, calls = self.model, self.calls
        if calls and self.random.random() < 0.4:
            calls = [self.random.choice(calls)]
            self.page.post(
                "/calls", called=next(c.patient for c in self.page.now.calls if c.name == calls[0]["Patient"])
            )
        else:
            self.page.post("/calls", all="yes")
            self.page.post("/calls", all_operators="yes")
        self.log.append(f"{self.clock.now} called {[call['Patient'] for call in calls]}")
        for patient in {who(call["Patient"]) for call in calls}:
            model.believed_before[patient] = {slot for slot in model.believed if slot.patient == patient}
        model.believed = model.hearing(calls)

    @step()
    def not_called_after_all(self):
        if made := self.page.now.calls_made:
            call, model = self.random.choice(made), self.model
            self.page.post("/calls", not_called=call.patient)
            self.log.append(f"{self.clock.now} not called {call.name}")
            others = {slot for slot in model.believed if slot.patient != who(call.name)}
            model.believed = others | model.believed_before.pop(who(call.name))

    @step(2)
    def attendance(self):
        if shown := [
            html.unescape(v) for v in re.findall(r'name="shown" value="([^"]*)"', self.page.get("/attendance").text)
        ]:
            ticked = self.random.sample(shown, self.random.randint(1, len(shown)))
            if self.random.random() < 0.4:
                return self.ask("/attendance", sure=True, visit=ticked, answer="missed")
            self.page.post("/attendance", visit=ticked, answer="came")
            self.log.append(f"{self.clock.now} came {ticked}")
            visits = {(visit[:10], who(visit)) for visit in ticked}
            self.model.confirmed |= {
                s for s in self.model.past.keys() - self.model.missed if (str(s.date), s.patient) in visits
            }
        return None

    @step()
    def came_after_all(self):
        if missed := [slot for slot in sorted(self.model.missed) if self.key_of(slot.patient)]:
            slot = self.random.choice(missed)

            def came(other):
                if is_its := (other.patient, other.date) == (slot.patient, slot.date):
                    self.model.confirmed.add(other)
                return is_its

            self.ask("/change/came", sure=True, may_retract=came, patient=self.key_of(slot.patient), day=slot.date)

    # Time

    def _pass(self, time):
        self.clock.set(time)
        self.model.pass_until((time.date(), minutes(time)))
        self.log.append(f"{time} it is")

    @step(2)
    def minutes_pass(self):
        self._pass(self.clock.now + datetime.timedelta(minutes=self.random.choice([5, 20, 45, 200])))

    @step(3)
    def a_visit_begins(self):
        if soon := sorted(self.model.plan)[:3]:
            slot = self.random.choice(soon)
            self._pass(
                datetime.datetime.combine(slot.date, datetime.time()) + datetime.timedelta(minutes=slot.time + 5)
            )

    @step(4)
    def days_pass(self):
        days = self.random.choice([1, 1, 1, 2, 3, 7, 7, 7, 25])
        self._pass((self.clock.now + days * DAY).replace(hour=self.random.choice([7, 7, 9, 16]), minute=0))

    @step()
    def restart(self):
        before = self.page.now.contents
        self.page.desk.close()
        self._start()
        after = self.page.now.contents
        assert after.history.entries == before.history.entries
        assert vars(after.record) | {"plan": None} == vars(before.record) | {"plan": None}

    # After each step

    def check(self):
        """Files are fetched again if the record or the time has moved since they were last looked at.

        The workbook is the same for as long as the plan is, so under one plan it is uploaded only now and then.
        """
        page, model, now = self.page, self.model, self.page.now
        patient, day = self.patient(), self.date(-20, 20)
        views = ["/people", "/load", "/history", "/calls", "/attendance", f"/day?day={day}", f"/week?day={day}"]
        page.get("/")
        page.get(
            self.random.choice([*views, *[f"/patient?patient={patient}"] * 3, f"/operator?operator={self.operator()}"])
        )
        state = now.entry.number, model.now, now.contents.stamp
        if state == self.checked:
            return
        assert Standing(now.standing.record, 0).timetable.accounts == now.timetable.accounts, "old work is out of date"
        agenda = sheets(page.get("/download/agenda.xlsx").data)
        self.calls = agenda.get("Calls", [])
        model.check_fates(agenda["Fates"], model.check_appointments(agenda["Agenda"], self.clinic), self.clinic)
        assert model.ahead(model.hearing(self.calls)) == model.plan
        assert sheets(page.get("/download/calls.xlsx").data)["Calls"] == self.calls
        model.check_calendar(events_in(page.get("/download/calendar.ics").data))
        report = text_of(page.get("/download/report.html"))
        assert ("Calls to make" in report) == bool(self.calls)
        assert all(
            part in report
            for call in self.calls
            for part in re.findall(r"\w+ \d{4}-[^;]*", call["Was"] + ";" + call["Now"])
        )
        if state[0] != self.checked[0] or (state[1] != self.checked[1] and self.random.random() < 0.25):
            self._the_workbook_uploads_unchanged()
        self.checked = state

    def _the_workbook_uploads_unchanged(self):
        """The changes on record also add up to the clinic."""
        now, browser = self.page.now, self.page.colleague()
        browser.preview("/upload", clinic=(io.BytesIO(self.workbooks[-1]), "clinic.xlsx"))
        assert browser.proposal.error is None, browser.proposal.error
        preview = browser.proposal.preview
        assert (
            not preview.candidate.conflicts
            and [edit for edit in preview.edits if edit.table != "pins" or edit.after] == []
        )
        browser.post("/preview/discard", proposal=browser.proposal.id)
        replayed = now.history.without(0, self.page.desk.store.plan(now.history.lineage[0]).instance)
        assert edits(without_loose_ends(replayed)[0], now.instance) == []


def remembering(book):
    """Opening workbooks would take a quarter of the time, and each is opened several times."""
    opened = lru_cache(8)(lambda content: book(content, Path("clinic.xlsx")))
    return lambda content, path: opened(content)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("number", SEEDS)
@rarely_collected()
def test_a_life(number, tmp_path, monkeypatch, inline_tasks):
    monkeypatch.setattr(xlsx, "Xlsx", remembering(xlsx.Xlsx))
    comparing_excerpts(monkeypatch)
    random, log = Random(number), []
    try:
        life = Life(tmp_path, random, log)
        steps = [method for _, method in getmembers(Life) if hasattr(method, "weight")]
        life.check()
        for take in random.choices(steps, [method.weight for method in steps], k=STEPS):
            take(life)
            life.check()
    finally:
        print(*log, sep="\n")
