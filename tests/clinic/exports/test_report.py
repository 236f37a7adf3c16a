"""The report in a real browser."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect
from rolling import rolled

from ncd_hybrid import Closure, Packet, Patient, export, generate, solve


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. It may fetch nothing and raise nothing."""

    def opened(instance, result):
        export(instance, result, path := tmp_path / "report.html")
        page = context.new_page()
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda request: request.url.startswith(path.as_uri()) or trouble.append(request.url))
        page.goto(path.as_uri())
        return page

    trouble = []
    with browser.new_context(offline=True) as context:
        yield opened
    assert trouble == []


def test_it_shows_everything_and_is_searchable(show, clinic, planned):
    page = show(clinic, planned)
    expect(page.locator("#outcome")).to_contain_text("It is proved")
    expect(page.locator("#outcome")).to_contain_text(re.compile(r"\d of \d+ urgent packets"))
    expect(page.locator("section").first).to_have_id("action")
    expect(page.locator(".day tr")).to_have_count(len(planned.appointments))
    expect(page.locator(".visits tbody tr")).to_have_count(len(planned.appointments))
    expect(page.locator(".packets .why")).to_have_count(len(planned.unscheduled))
    expect(page.locator("#rules")).to_contain_text("Blood test ends at least 30 min before Diabetes visit")
    page.fill("#search", "patient 04")
    expect(page.locator("#patients details:visible")).to_have_count(1)
    page.fill("#search", "")
    page.locator(".load a").first.click()
    expect(page.locator(".day tr:visible")).to_have_count(sum(a.day == 1 for a in planned.appointments))
    page.fill("#search", "")
    expect(page.locator("#patients details:visible")).to_have_count(len(clinic.patients))


def test_each_day_has_a_chart(show, clinic, planned):
    page = show(clinic, planned)
    expect(page.locator("#days a.booking")).to_have_count(len(planned.appointments))
    pinned = page.locator("a.booking.pinned:visible")
    expect(pinned).to_have_attribute("title", "09:30-10:00 Patient 01: Cardiology visit, pinned")
    box, ten = pinned.bounding_box(), page.locator(".ticks span:visible", has_text="10:00").bounding_box()
    assert (box["x"] + box["width"], 2 * box["width"]) == pytest.approx((ten["x"], ten["width"]), abs=1)
    page.fill("#search", "2027-03-17")
    expect(page.locator(".track .closed:visible")).to_have_attribute("title", "Closed 09:00-10:00")
    expect(page.locator(".chart:visible")).to_have_count(1)


def test_it_prints_with_everything_open(show, clinic, planned):
    page = show(clinic, planned)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(page.locator("section > details:not([open])")).to_have_count(0)
    expect(page.locator("nav")).to_be_hidden()


def test_a_replan_says_who_to_tell_and_which_follow_ups_are_at_risk(show, clinic, planned):
    scan = next(a for a in planned.appointments if a.service == "Contrast CT")
    closed = replace(clinic, closures=(Closure(scan.day + 1, scan.day + 5, "Laboratory"),))
    page = show(closed, solve(closed, keep=planned, keep_from=scan.day + 1, comfort=False))
    expect(page.locator("#follow-ups")).to_contain_text(scan.patient)
    expect(page.locator("#changes")).to_contain_text("operator Nurse A")


def test_it_opens_with_what_is_overdue_and_the_row_to_type(show, clinic, planned):
    later = rolled(clinic, 35)
    result = solve(later, keep=planned, comfort=False)
    page = show(later, result)
    expect(page.locator("#action details").first).to_have_id("overdue")
    expect(page.locator("#overdue .row")).to_have_count(len(result.overdue))
    page.locator(".row").first.click()
    assert re.fullmatch(
        r"Patient 0[12]\t.* due 2027-..-..\t(skip|extend\t2027-..-..)", page.evaluate("`${getSelection()}`")
    )
    expect(page.locator("#calls")).to_contain_text("555-0101")


def test_names_stay_text(show, clinic):
    name = '"><script>throw 1</script><b id="injected">'
    odd = replace(
        clinic, patients=(*clinic.patients, Patient(name, 9)), single_packets=(Packet(name, name, ("ECG",), 3, 1, 9),)
    )
    page = show(odd, solve(odd))
    expect(page.locator("#injected")).to_have_count(0)
    expect(page.locator("#patients summary b").first).to_have_text(name)


def test_400_patients(show):
    instance = generate(patients=400, days=14, operators=30, seed=1)
    page = show(instance, solve(instance, time_limit=2))
    page.fill("#search", instance.packets[-1].patient)
    expect(page.locator("#patients details:visible")).to_have_count(1, timeout=60_000)
