"""The page after a year of weekly rolls: python docs/campaigns/year.py FILE [WEEKS]

Each week the server starts with its clock at that Monday. The plan rolls on, an operator falls ill, and everyone is
told. It needs what page.py needs.
"""

import datetime
import sys
import time
import warnings
from pathlib import Path

from page import HEADING, VISITS, copied, report_ill, row, served, shown, sick_days, since, views
from playwright.sync_api import Page

import ncd_hybrid


def downloaded(page: Page, folder: Path) -> tuple[ncd_hybrid.Instance, ncd_hybrid.Result]:
    for name in ("clinic.xlsx", "plan.json"):
        (folder / f"downloaded-{name}").write_bytes(page.request.get(f"/download/{name}", timeout=0).body())
    with warnings.catch_warnings(action="ignore"):  # read without its plan, the workbook warns of its past
        clinic = ncd_hybrid.read(folder / "downloaded-clinic.xlsx")
    return clinic, ncd_hybrid.read_result(folder / "downloaded-plan.json")


def accept(page: Page) -> float:
    began = time.time()
    page.get_by_role("button", name="Accept").click()
    return since(began, page, "#due")


def tell_everyone(page: Page) -> None:
    for everyone in ("all", "all_operators"):
        if (button := page.locator(f"form:has([name={everyone}]) button").last).count():
            button.click()
            page.locator(f"[name={everyone}]").wait_for(state="detached")


def week(page: Page, folder: Path, number: int) -> tuple[float, float]:
    """How long the roll's preview took, and accepting it."""
    began = time.time()
    page.get_by_role("button", name="Roll on", exact=True).click()
    seconds = since(began, page, ".deciding"), accept(page)
    illnesses = sick_days(*downloaded(page, folder), count=8)
    since(report_ill(page, illnesses[number % len(illnesses)]), page, ".deciding")
    accept(page)
    tell_everyone(page)
    return seconds


if __name__ == "__main__":
    with copied(sys.argv[1]) as (chromium, file):
        start, weeks = ncd_hybrid.read(file).start_date, int(sys.argv[2]) if sys.argv[2:] else 52
        with served(chromium, file, "--now", f"{start} 07:00") as tab:
            since(time.time(), tab, "#due")
        rolls = []
        for count in range(1, weeks + 1):
            with served(chromium, file, "--now", f"{start + datetime.timedelta(weeks=count)} 07:00") as tab:
                rolls.append(week(tab, file.parent, count))
        print(HEADING)
        row("A roll's preview", [preview for preview, _ in rolls])
        row("Accepting it", [accepting for _, accepting in rolls])
        # Visits begin on the hour, so the record moves on while the views are opened.
        with served(chromium, file, "--now", f"{start + datetime.timedelta(1, weeks=weeks)} 09:59") as tab:
            clinic, result = downloaded(tab, file.parent)
            addresses = [*views(clinic, sick_days(clinic, result, 1)[0]), "/attendance", f"/day?day={start}"]
            row("A view at the end", [shown(tab, address) for _ in range(3 * VISITS) for address in addresses])
        [store] = file.parent.glob("*.practice.sqlite")
        print(f"The store has {store.stat().st_size / 1e6:.1f} MB.")
