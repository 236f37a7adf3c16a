"""The page for tests: as the command serves it, and within the test's own process."""

import copy
import datetime
import html
import io
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import openpyxl

from ncd_hybrid import read, read_result, verify, write
from ncd_hybrid._clinic.desk.desk import Desk
from ncd_hybrid._clinic.example import example_clinic
from ncd_hybrid._clinic.page.app import create_app
from ncd_hybrid._clinic.page.guard import Guard
from ncd_hybrid._clinic.record.store import Store

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
AHEAD = replace(example_clinic(), start_date=datetime.date(2055, 3, 1))
"""The example, in a year with the same calendar, which the real clock will not reach."""


class Server:
    """`ncd-hybrid serve`, running in a folder."""

    def __init__(self, folder, *words, browser=False):
        command = [
            sys.executable,
            "-m",
            "ncd_hybrid",
            "serve",
            *map(str, words),
            *([] if browser else ["--no-browser"]),
        ]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.process = subprocess.Popen(command, cwd=folder, text=True, **pipes)
        printed = re.search(r"(http://127\.0\.0\.1:(\d+))/\?token=(\w+)", self.process.stdout.readline())
        assert printed, self.process.stderr.read()
        self.address, self.origin, self.port, self.token = printed[0], printed[1], int(printed[2]), printed[3]

    def stop(self):
        """It ends cleanly, and has had nothing to complain of."""
        if self.process.poll() is None:
            self.process.terminate()
            assert self.process.wait(60) == 0
        assert self.process.stderr.closed or self.process.communicate(timeout=60)[1] == ""


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def date(day):
    """Of a day of `AHEAD`."""
    return str(AHEAD.start_date + datetime.timedelta(day - 1))


def edited(path, edit):
    book = openpyxl.load_workbook(path)
    edit(book)
    book.save(path)
    return path


class Clock:
    """The clinic's time, which stands still until a test sets it. At first, it is well before `AHEAD` begins."""

    is_practice = False

    def __init__(self, time="2055-02-01 07:00"):
        self.set(time)

    def set(self, time):
        self.now = datetime.datetime.fromisoformat(str(time))

    def time(self):
        return self.now


class Planner:
    """A browser that has the token, and waits for each solve."""

    def __init__(self, folder, file=None, clock=None):
        self.folder, self.clock = folder, clock or Clock()
        self.desk = Desk(Store(folder / "plans.sqlite"), file, 30, self.clock)
        self.guard = Guard(80)
        self.app = create_app(self.desk, self.guard)
        self.app.testing = True
        self._open()

    def _open(self):
        self.client = self.app.test_client()
        self.client.get(self.guard.address().replace("127.0.0.1:80", "localhost"))

    def colleague(self):
        """Another browser on the same server."""
        other = copy.copy(self)
        other._open()
        return other

    @property
    def now(self):
        return self.desk.current()

    @property
    def plan(self):
        return self.now.plan

    @property
    def number(self):
        return self.now.entry.number if self.now else 0

    @property
    def proposal(self):
        return self.desk.proposal(self.client.get_cookie("ncd-hybrid-browser").value)

    def get(self, address, status=200, **query):
        """Waits for an answer that is still being worked out."""
        while (
            response := self.client.get(address, query_string=query or None, follow_redirects=True)
        ).status_code == 202:
            pass
        assert response.status_code == status, text_of(response)
        return response

    def post(self, address, status=303, **fields):
        response = self.client.post(address, data={"plan": self.number, **fields})
        assert response.status_code == status, text_of(response)
        return response

    def preview(self, address, **fields):
        self.post(address, **fields)
        return self.previewed()

    def previewed(self):
        """The preview's words, once it is ready. Opening it may begin it again."""
        while "/preview/progress" in (response := self.get("/preview")).text:
            assert not (proposal := self.proposal) or proposal.task.done(within=120)
        return text_of(response)

    def accept(self, **fields):
        number = self.number
        assert self.proposal.error is None, self.proposal.error
        self.post("/preview/accept", proposal=self.proposal.id, **fields)
        assert self.number == number + 1 and verify(self.plan.instance, self.plan.result) == []

    def change(self, kind, **fields):
        shown = self.preview(f"/change/{kind}", **fields)
        self.accept()
        return shown

    def undo(self):
        shown = self.preview("/go-back", to=self.now.entry.previous)
        self.accept()
        return shown

    def take_back(self, number):
        shown = self.preview("/take-back", of=number)
        self.accept()
        return shown

    def upload(self, path, **fields):
        return self.preview("/upload", clinic=(io.BytesIO(path.read_bytes()), path.name), **fields)

    def download(self, name, **selection):
        (path := self.folder / f"downloaded-{name}").write_bytes(self.get(f"/download/{name}", **selection).data)
        return path

    def begin(self, clinic):
        """With a first plan for this clinic."""
        write(clinic, self.folder / "clinic.xlsx")
        self.upload(self.folder / "clinic.xlsx")
        assert self.number == 1
        return self

    def at(self, day, time="07:00"):
        self.clock.set(f"{date(day)} {time}")

    def fate(self, patient, packet):
        return self.now.standing.fates_of(patient)[packet]

    def days(self, patient):
        """Of their visits that are on record or booked, counted from the first day of `AHEAD`."""
        dates = {self.now.date(a.day) for a in self.now.appointments_of(patient)}
        return sorted((each - AHEAD.start_date).days + 1 for each in dates)

    def calls(self):
        return {call.patient: call.visits for call in self.now.calls}

    def sheet(self, file, name):
        """Its rows, each as one text."""
        rows = openpyxl.load_workbook(self.download(file))[name].values
        return [" | ".join(str(cell) for cell in row if cell is not None) for row in rows]

    def downloads_verify(self):
        return verify(read(self.download("clinic.xlsx")), read_result(self.download("plan.json"))) == []
