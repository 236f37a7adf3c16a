"""How long a planner waits on the page: python docs/campaigns/page.py FILE [SICK_DAYS]

It needs the extra `test`, and Chromium on the PATH. It serves a copy of the file, and drives a real browser.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

from playwright.sync_api import Browser, Page, sync_playwright

import ncd_hybrid

HEADING = "| Wait | Times measured | Median, s | Longest, s |\n| --- | --- | --- | --- |"
VISITS = 5
PAUSE_SECONDS = 0.2
PAINTED = """window.painted = new Promise((done) => addEventListener("load", () =>
    requestAnimationFrame(() => setTimeout(() => done([performance.timeOrigin, performance.now()])))))"""
"""When the browser was asked for a view, and how many milliseconds later it had loaded and painted it."""


def row(what: str, seconds: list[float]) -> None:
    print(f"| {what} | {len(seconds)} | {median(seconds):.2f} | {max(seconds):.2f} |", flush=True)


def shown(page: Page, address: str) -> float:
    time.sleep(PAUSE_SECONDS)
    assert page.goto(address).ok, address
    return page.evaluate("painted")[1] / 1000


def since(began: float, page: Page, visible: str) -> float:
    """Until the view that has this element was painted."""
    page.locator(visible).wait_for(timeout=300_000)
    return sum(page.evaluate("painted")) / 1000 - began


def views(clinic: ncd_hybrid.Instance, busiest: dict[str, str]) -> list[str]:
    packet, day = clinic.packets[0], {"day": busiest["first"]}
    queries = {
        "/day": day,
        "/week": day,
        "/operator": day | {"operator": busiest["operator"]},
        "/patient": {"patient": packet.patient},
        "/packet": {"patient": packet.patient, "packet": packet.id},
        "/list": {"kind": "to buy"},
    }
    plain = ["/", "/load", "/people", "/calls", "/history", "/files", "/change", "/change/absence"]
    return [*plain, *(f"{path}?{urlencode(query)}" for path, query in queries.items())]


def sick_days(clinic: ncd_hybrid.Instance, result: ncd_hybrid.Result, count: int) -> list[dict[str, str]]:
    """The fullest day of each of the busiest operators."""
    days: dict[str, list[int]] = {}
    for a in result.appointments:
        days.setdefault(a.operator, []).append(a.day)
    first = clinic.start_date.toordinal() - 1
    fullest = {operator: max(sorted(set(own)), key=own.count) for operator, own in days.items()}
    operators = sorted(days, key=lambda operator: -len(days[operator]))[:count]
    return [{"operator": o, "first": str(clinic.start_date.fromordinal(first + fullest[o]))} for o in operators]


def report_ill(page: Page, sick_day: dict[str, str]) -> float:
    page.goto(f"/change/illness?{urlencode(sick_day)}")
    page.get_by_role("button", name="Preview").focus()
    began = time.time()
    page.keyboard.press("Enter")
    return began


def measure(page: Page, file: Path, began: float, count: int) -> None:
    row("First plan on screen, from the command", [since(began, page, "#due")])
    (plan := file.with_name("plan.json")).write_bytes(page.request.get("/download/plan.json").body())
    clinic = ncd_hybrid.read(file)
    illnesses = sick_days(clinic, ncd_hybrid.read_result(plan), count)
    addresses = views(clinic, illnesses[0])
    row("A view", [shown(page, address) for _ in range(VISITS) for address in addresses])
    previews = []
    for sick_day in illnesses:
        previews.append(since(report_ill(page, sick_day), page, ".deciding"))
        page.get_by_role("button", name="Discard").click()
    row("A sick day's preview", previews)
    report_ill(page, illnesses[0])
    page.wait_for_url("/preview")
    page.locator(".deciding").wait_for(timeout=300_000)
    looking = page.locator("#further").get_attribute("data-poll")
    busy = [shown(page, addresses[0])]
    while looking and page.request.get(looking).status == 202:
        busy.append(shown(page, addresses[len(busy) % len(addresses)]))
    row("A view during a solve", busy)
    page.goto("/preview")
    page.get_by_role("button", name="Discard").click()
    places = []
    for packet in clinic.packets[:: len(clinic.packets) // VISITS][1:]:
        began = time.time()
        page.goto(f"/packet?{urlencode({'patient': packet.patient, 'packet': packet.id})}")
        page.wait_for_function("() => !document.querySelector('#places progress')", timeout=300_000)  # at every frame
        places.append(time.time() - began)
    row("The places where a packet fits", places)


@contextmanager
def copied(file: str) -> Iterator[tuple[Browser, Path]]:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        copy = Path(shutil.copyfile(file, Path(folder, Path(file).name)))
        yield playwright.chromium.launch(executable_path=shutil.which("chromium")), copy


@contextmanager
def served(browser: Browser, file: Path, *options: str) -> Iterator[Page]:
    command = [sys.executable, "-m", "ncd_hybrid", "serve", file, "--no-browser", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http\S+", server.stdout.readline())[0]
            with browser.new_page(base_url=address, viewport={"width": 1440, "height": 900}) as tab:
                tab.add_init_script(PAINTED)
                tab.goto(address)
                yield tab
        finally:
            server.terminate()


if __name__ == "__main__":
    print(HEADING)
    with copied(sys.argv[1]) as (chromium, clinic_file):
        started = time.time()
        with served(chromium, clinic_file) as first_tab:
            measure(first_tab, clinic_file, started, int(sys.argv[2]) if sys.argv[2:] else 8)
