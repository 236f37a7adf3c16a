"""The page in a real browser."""

import datetime
import json
import re
import shutil
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from playwright.sync_api import expect
from serving import AHEAD

from ncd_hybrid import Packet, Patient, Service, generate, read, read_result, verify, write

expect.set_options(timeout=60_000)


@pytest.fixture
def trouble():
    """What the console complains of, and requests to any other host."""
    yield (found := [])
    assert found == []


@pytest.fixture
def visit(browser, serve, trouble):
    def opened(server):
        page = context.new_page()
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
        page.on("request", lambda request: request.url.startswith(f"{server.origin}/") or trouble.append(request.url))
        page.goto(server.address)
        return page

    with browser.new_context() as context:
        context.set_default_timeout(120_000)
        yield opened


@pytest.fixture
def planned_page(serve, visit, tmp_path, first_store):
    server = serve(shutil.copy(first_store, tmp_path))
    return server, visit(server)


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def accept(page, number):
    press(page, "Accept")
    expect(page.get_by_role("status")).to_contain_text(f"Plan {number} is accepted")


def download(page, name, folder):
    page.get_by_role("navigation").get_by_role("link", name="Files").click()
    with page.expect_download() as started:
        follow(page, re.compile(f"^{name}"))
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_a_planners_month(serve, visit, cli, tmp_path):
    write(AHEAD, own := tmp_path / "ours.xlsx")
    as_typed = own.read_bytes()
    page = visit(server := serve())
    assert "token" not in page.url
    page.get_by_label("Workbook").set_input_files(own)
    press(page, "Upload and plan")
    expect(page.locator("#due")).to_have_text("59")
    expect(page.locator("#booked")).to_have_text("57")
    expect(page.locator("#outcome")).to_contain_text("Proved")
    expect(page.locator("#why-to-buy-1")).to_contain_text(re.compile("Impossible in any schedule|Lost to other"))
    first = read_result(download(page, "Plan", tmp_path))

    follow(page, "Make a change")
    follow(page, "An operator is ill")
    page.get_by_label("Operator", exact=True).select_option("Cardiologist A")
    page.get_by_label("First day").fill("2055-03-15")
    page.get_by_label("Note for the history").fill("Rang at seven")
    press(page, "Preview")
    ill = {a.patient for a in first.appointments if (a.day, a.operator) == (15, "Cardiologist A")}
    for patient in ill:
        expect(page.locator(".visits").get_by_role("link", name=patient).first).to_be_visible()
    assert read_result(download(page, "Plan", tmp_path)) == first
    follow(page, "Open it")
    accept(page, 2)
    for patient in ill:
        expect(page.locator("#calls")).to_contain_text(patient)
    page.goto(f"{server.origin}/day?day=2055-03-15")
    lane = page.get_by_role("group", name="Cardiologist A")
    expect(lane.locator(".closed")).to_have_text("Closed")
    expect(lane.locator(".booking")).to_have_count(0)

    follow(page, "History")
    expect(page.locator(".history")).to_contain_text("Rang at seven")
    press(page, "Undo")
    accept(page, 3)
    expect(page.locator("#calls")).to_have_count(0)

    follow(page, "Decide")
    expect(page.locator("#why table")).to_be_visible()
    expect(page.locator("#places progress")).to_have_count(0)
    page.get_by_label("Decision").select_option("skip")
    expect(page.get_by_label("Day")).to_be_hidden()
    press(page.locator("aside"), "Preview")
    accept(page, 4)
    expect(page.locator("#outcome")).to_contain_text("1 skipped")

    for number, start in enumerate(("2055-03-08", "2055-03-15", "2055-03-22", "2055-03-29"), 5):
        expect(page.get_by_label("New start date")).to_have_value(start)
        press(page, "Roll on")
        accept(page, number)
    expect(page.locator("#overdue")).to_contain_text("Not bought")
    waiting = int(page.locator("#calls h2 span").inner_text())
    press(page, "Called")
    expect(page.locator("#calls h2 span")).to_have_text(str(waiting - 1))

    assert openpyxl.load_workbook(download(page, "List of calls", tmp_path))["Calls"].max_row == waiting
    assert len(zipfile.ZipFile(download(page, "Handouts", tmp_path)).namelist()) == 2 * len(AHEAD.patients)
    assert b"BEGIN:VEVENT" in zipfile.ZipFile(download(page, "Operators' calendars", tmp_path)).read("Nurse A.ics")
    assert json.loads(download(page, "FHIR", tmp_path).read_text())["resourceType"] == "Bundle"
    workbook, plan = download(page, "Workbook", tmp_path), download(page, "Plan", tmp_path)
    assert [row[2] for row in openpyxl.load_workbook(workbook)["Decisions"].values][3:] == ["skip"]
    assert "Valid" in cli("verify", workbook, plan)
    assert "Nothing moved" in cli("solve", workbook, "--keep", plan)

    page.close()
    server.stop()
    page = visit(serve())
    expect(page.locator("#calls h2 span")).to_have_text(str(waiting - 1))
    assert read_result(download(page, "Plan", tmp_path / "again")) == read_result(plan)
    follow(page, "History")
    expect(page.locator(".history tbody tr")).to_have_count(8)
    assert own.read_bytes() == as_typed


def tab_to(page, words):
    """Nothing but the Tab key leads there, and the focus can be seen."""
    focused = "(e => e.ariaLabel ?? (e.matches('a, button') ? e.innerText : ''))(document.activeElement)"
    for _ in range(80):
        page.keyboard.press("Tab")
        if re.search(words, page.evaluate(focused)):
            assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
            return
    raise AssertionError(f"the keyboard does not reach '{words}'")


def enter(page, words):
    tab_to(page, words)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_a_move_by_keyboard_alone(planned_page):
    _, page = planned_page
    page.keyboard.press("/")
    with page.expect_navigation():
        page.keyboard.type("nurse a\n")
    expect(page.get_by_role("heading", level=1)).to_have_text("Nurse A")
    enter(page, "Next week")
    enter(page, "Next week")
    tab_to(page, "2055-03-15")
    for key in ("ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#reading")).to_contain_text(re.compile("Blood test .Nurse A, Tue 2055-03-16"))
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator(".opening").first).to_be_visible()
    tab_to(page, "Put it on|Preview it here")
    page.keyboard.press("End")
    expect(page.locator(".places").first.get_by_role("button").last).to_be_focused()
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Accept")).to_be_visible()
    expect(page.locator("aside")).to_contain_text("Added in Pins")
    enter(page, "Accept")
    expect(page.get_by_role("status")).to_contain_text("is put on")
    enter(page, "Make a change")
    enter(page, "A discharge")
    with page.expect_navigation():
        page.keyboard.type("patient 11\n")
    expect(page.locator("form.card")).to_contain_text("Patient: Patient 11")


def test_every_control_has_a_name_and_every_colour_a_word(planned_page):
    server, page = planned_page
    unnamed = """[...document.querySelectorAll("a[href], button, select, input:not([type=hidden])")]
        .filter((e) => !(e.ariaLabel || e.labels?.length || e.textContent.trim())).map((e) => e.outerHTML)"""
    wordless = """[...document.querySelectorAll(".badge, .pressing, .mark, .load a, .verdict, .note, .track > .closed")]
        .filter((e) => !(e.textContent.trim() || e.title)).map((e) => e.outerHTML)"""
    views = (
        "",
        "attendance",
        "change/operator",
        "change/details?patient=Patient 01",
        "day",
        "week",
        "load",
        "people",
        "history",
        "files",
        "change",
        "change/illness",
        "change/request",
    )
    for view in (*views, "patient?patient=Patient 07", "operator?operator=Cardiologist A&day=2055-03-17"):
        page.goto(f"{server.origin}/{view}")
        assert page.evaluate(unnamed) == page.evaluate(wordless) == [], view
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), view
    page.goto(f"{server.origin}/day")
    expect(page.locator("a.pinned")).to_have_accessible_name("09:30-10:00 Patient 01: Cardiology visit, pinned")
    box, ten = page.locator("a.pinned").bounding_box(), page.locator(".ticks span", has_text="10:00").bounding_box()
    assert (box["x"] + box["width"], 2 * box["width"]) == pytest.approx((ten["x"], ten["width"]), abs=1)


def test_a_stale_tab_marks_nobody_as_called(planned_page, visit, trouble):
    server, page = planned_page
    press(page, "Roll on")
    accept(page, 2)
    stale = visit(server)
    press(page, "Roll on")
    accept(page, 3)
    press(stale, "Mark all as called")
    expect(stale.get_by_role("alert")).to_contain_text("This tab showed plan 2, but plan 3 has been accepted since")
    assert "409" in trouble.pop()
    follow(stale, "Show the current plan")
    expect(stale.locator(".heading")).to_contain_text("Plan 3")


def test_a_morning_at_the_desk(serve, visit, tmp_path, first_store):
    page = visit(server := serve(shutil.copy(first_store, tmp_path), "--now", "2055-03-10 18:00"))
    page.goto(f"{server.origin}/patient?patient=Patient 03")
    follow(page, "See again")
    expect(page.get_by_role("checkbox", checked=True).first).to_be_visible()
    page.get_by_label("In how many weeks").fill("2")
    press(page, "Preview")
    page.get_by_label("Your name").fill("Planner Å")
    accept(page, 2)

    page.goto(f"{server.origin}/change/request?patient=Patient 03&services=ECG&earliest=2055-03-22&latest=2055-03-25")
    page.get_by_label("Phone").fill("555-0199")
    press(page, "Preview")
    page.get_by_label("No, it is someone else").check()
    page.get_by_label("The first one's number").fill("H1")
    page.get_by_label("Number optional", exact=True).fill("H2")
    press(page, "Preview")
    accept(page, 3)
    expect(page.locator("#calls")).to_contain_text("Patient 03 (H1)")

    page.goto(f"{server.origin}/attendance")
    page.get_by_role("checkbox").first.check()
    press(page, "The ticked did not come")
    expect(page.locator("#notes")).to_contain_text("would count as missed")
    accept(page, 4)
    follow(page, "History")
    expect(page.get_by_text("by Planner Å")).to_have_count(3)

    page.goto(f"{server.origin}/packet?patient=Patient 09&packet=extra ECG")
    for decision, day in (("extend", "2055-04-02"), ("done", "2055-03-24")):
        page.get_by_label("Decision").select_option(decision)
        expect(page.get_by_label("Day", exact=True)).to_have_value(day)


def test_a_solve_is_watched_and_stopped(serve, visit, tmp_path):
    busy = generate(patients=400, days=84, clinic=True, load=1.3, seed=1)
    write(replace(busy, start_date=AHEAD.start_date), tmp_path / "busy.json")
    page = visit(serve("busy.json", "--time-limit", "inf"))
    expect(page.locator("#levels")).to_contain_text(re.compile(r"The best plan so far leaves out [\d,]+ of"))
    expect(page.locator("#levels tbody tr")).to_have_count(3)
    press(page, "Stop and keep the best")
    expect(page.locator("#outcome")).to_contain_text("the search was stopped")
    assert verify(read(tmp_path / "busy.json"), read_result(download(page, "Plan", tmp_path))) == []


def test_names_and_notes_stay_text(serve, visit, tmp_path):
    name = """"'><img id=injected src=x>{{7*7}}'); DROP TABLE plans;-- ../../Zoë&a=%0d#"""
    shifts = tuple(replace(s, operator=name, care_unit=name) for s in AHEAD.weekly_shifts if s.operator == "Nurse A")
    odd = replace(
        AHEAD,
        clinic_name=name,
        services=(*AHEAD.services, Service(name, name, 30, name)),
        weekly_shifts=(*AHEAD.weekly_shifts, *shifts),
        patients=(*AHEAD.patients, Patient(name, 3, phone=name)),
        single_packets=(Packet(name, name, (name,), 8, 8, 12),),
    )
    write(odd, tmp_path / "odd.json")
    page = visit(server := serve("odd.json"))
    expect(page.locator(".brand")).to_have_text(name)
    expect(page.locator("#due")).to_be_visible()
    for view in ("day?day=2055-03-08", "week", "load", "people"):
        page.goto(f"{server.origin}/{view}")
        expect(page.locator("main")).to_contain_text(name)
        expect(page.locator("#injected")).to_have_count(0)
    follow(page.locator("main"), re.compile("DROP TABLE"))
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    with page.expect_download() as started:
        follow(page, "Calendar")
    assert re.fullmatch(r"[\w ,.'()+&~-]+\.ics", started.value.suggested_filename)
    page.locator("a.window").click()
    expect(page.locator(".opening").first).to_contain_text(name)
    follow(page, "Cannot come")
    page.get_by_label("Note for the history").fill(name)
    press(page, "Preview")
    expect(page.locator("#moved")).to_contain_text(name)
    accept(page, 2)
    press(page, "Called")
    expect(page.locator("#calls")).to_contain_text("Everyone has been told")
    follow(page, "History")
    expect(page.locator("q")).to_have_text(name)
    expect(page.locator("#injected")).to_have_count(0)
    names = zipfile.ZipFile(download(page, "Handouts", tmp_path)).namelist()
    assert not any("/" in each or each.startswith(".") for each in names)


def test_the_example_the_template_and_an_upload_that_is_too_large(serve, visit, tmp_path):
    page = visit(serve())
    with page.expect_download() as started:
        follow(page, "Download the template")
    template = read(started.value.path())
    assert len(template.patients) == 12 and template.start_date.weekday() == 0
    assert 0 <= (template.start_date - datetime.date.today()).days <= 7
    with (large := tmp_path / "large.xlsx").open("wb") as file:
        file.truncate(33 << 20)
    page.get_by_label("Workbook").set_input_files(large)
    assert "at most 32 MiB" in page.get_by_label("Workbook").evaluate("(input) => input.validationMessage")
    press(page, "Open the example")
    expect(page.locator("#due")).to_have_text("59")
