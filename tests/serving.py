"""The page for tests: as the command serves it, and within the test's own process."""

import datetime
import html
import io
import re
import shutil
import subprocess
import sys
from dataclasses import replace

from ncd_hybrid import read, read_result, verify
from ncd_hybrid._instance.example import example_clinic
from ncd_hybrid._page.app import create_app
from ncd_hybrid._page.guard import Guard
from ncd_hybrid._planning.desk import Desk
from ncd_hybrid._planning.store import Store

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
        assert self.process.communicate(timeout=60)[1] == ""


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


class Planner:
    """A client that has the token, and waits for each solve."""

    def __init__(self, folder, file=None):
        self.folder = folder
        self.desk = Desk(Store(folder / "plans.sqlite"), file, time_limit=30)
        self.guard = Guard(80)
        self.app = create_app(self.desk, self.guard)
        self.app.testing = True
        self.client = self.app.test_client()
        self.client.get(self.guard.address().replace("127.0.0.1:80", "localhost"))

    @property
    def plan(self):
        return self.desk.current().plan

    def get(self, address, status=200, **query):
        """Waits for an answer that is still being worked out."""
        while (
            response := self.client.get(address, query_string=query or None, follow_redirects=True)
        ).status_code == 202:
            pass
        assert response.status_code == status, text_of(response)
        return response

    def post(self, address, status=303, **fields):
        response = self.client.post(address, data={"plan": self.desk.store.latest(), **fields})
        assert response.status_code == status, text_of(response)
        return response

    def preview(self, address, **fields):
        self.post(address, **fields)
        if proposal := self.desk.proposal():
            assert proposal.task.done(within=120)
        return text_of(self.get("/preview"))

    def accept(self):
        proposal = self.desk.proposal()
        assert proposal.task.error is None
        self.post("/preview/accept", proposal=proposal.id)
        assert verify(self.plan.instance, self.plan.result) == []

    def change(self, kind, **fields):
        shown = self.preview(f"/change/{kind}", **fields)
        self.accept()
        return shown

    def undo(self):
        shown = self.preview("/go-back", to=self.desk.current().entry.previous)
        self.accept()
        return shown

    def upload(self, path, **fields):
        return self.preview("/upload", clinic=(io.BytesIO(path.read_bytes()), path.name), **fields)

    def download(self, name, **selection):
        (path := self.folder / f"downloaded-{name}").write_bytes(self.get(f"/download/{name}", **selection).data)
        return path

    def downloads_verify(self):
        return verify(read(self.download("clinic.xlsx")), read_result(self.download("plan.json"))) == []
