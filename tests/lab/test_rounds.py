"""The detailed trace, and the page that is drawn from it."""

import json
from dataclasses import replace

import pytest
from brute_force import day_fits
from support import FAILING_DAYS, ROOT, drawn

from ncd_hybrid import InputError, read, solve, write
from ncd_hybrid._lab.rounds.page import rounds_page

TWO_PATIENTS = ROOT / "instances" / "two-patients.json"
LOOP = {"relaxation": "capacity", "bound": "none", "workers": 1, "search": False, "comfort": False}
FLAGS = ("--relaxation", "capacity", "--bound", "none", "--no-search", "--trace", "run.jsonl")


def traced(instance, **options):
    events = [{"event": "start", "format": "ncd-hybrid-trace", "version": 1}]
    solve(instance, on_event=events.append, trace_detail=True, **LOOP | options)
    return json.loads(json.dumps(events))


def of_kind(events, kind):
    return [event for event in events if event["event"] == kind]


def page_of(events, folder):
    (folder / "run.jsonl").write_text("".join(f"{json.dumps(event)}\n" for event in events))
    return rounds_page(folder / "run.jsonl")


@pytest.mark.parametrize("seed", [*range(6), *range(1000, 1024, 4)])
def test_failed_days_and_cores_truly_fail(seed, tmp_path, without_greed):
    instance = drawn(seed)
    events = traced(instance, cuts=("minimal", "minimal+all", "day")[seed % 3])
    packets = {(packet.patient, packet.id): packet for packet in instance.packets}
    dates = {event["round"]: event for event in of_kind(events, "dates")}
    assert len(dates) == len(of_kind(events, "round"))
    for event in (*of_kind(events, "failed day"), *of_kind(events, "cut")):
        named = [(row["patient"], row["packet"]) for row in event.get("core", event.get("packets"))]
        proposed = {(row["patient"], row["packet"]): row["day"] for row in dates[event["round"]]["scheduled"]}
        assert {proposed[key] for key in named} == {event["day"]}
        assert not day_fits(instance, {packets[key]: event["day"] for key in named}, event["day"])
    assert page_of(events, tmp_path).count("does not fit</b>") == len(of_kind(events, "failed day"))


@pytest.mark.parametrize(
    ("cuts", "lifts", "words"),
    [
        ("minimal", [], "Patient A's heart check is on the day; Patient B's "),
        ("minimal+appointments", ["appointments"], "Patient A has an appointment for Echocardiogram"),
        ("minimal+patients", ["patients"], "some patient has an appointment for"),
        ("minimal+windows", ["windows"], "a load of 7 or more, at 6 for each Echocardiogram (of Patient A)"),
    ],
)
def test_a_cut_is_told_in_words_with_its_lift_and_its_no_good(cuts, lifts, words):
    events = traced(read(TWO_PATIENTS), cuts=cuts)
    cut, no_good = of_kind(events, "cut")[0], of_kind(events, "no-good")[0]
    assert cut["lifts"] == lifts and words in cut["words"] and "2027-03-0" in cut["words"]
    assert no_good["cut"] == cut["cut"] == 1 and no_good["clingo"].startswith(f"cut(1,0,{cut['on'][0]}).")


@pytest.mark.parametrize("options", [{"paper": True}, {"method": "branch-and-check"}, {"method": "lbbd-restart"}])
def test_other_methods_tell_their_no_goods_and_detail_changes_no_run(options, tmp_path):
    events, plain = traced(FAILING_DAYS, **options), []
    solve(FAILING_DAYS, on_event=plain.append, **LOOP | options)
    assert [(e["day"], e["size"]) for e in of_kind(events, "cut")] == [
        (e["day"], e["size"]) for e in of_kind(plain, "cut")
    ]
    assert not of_kind(plain, "dates") and of_kind(events, "no-good")[0]["clingo"] in page_of(events, tmp_path)


def test_the_page_marks_the_core_and_keeps_names_as_text(cli, tmp_path, browser):
    base, name = read(TWO_PATIENTS), "<img src=x onerror=alert(1)>"
    packets = (replace(base.single_packets[0], patient=name), *base.single_packets[1:])
    patients = (replace(base.patients[0], name=name), base.patients[1])
    write(replace(base, patients=patients, single_packets=packets), tmp_path / "two.json")
    cli("solve", "two.json", *FLAGS, "--cuts", "minimal", "--trace-detail")
    assert "Wrote run.html." in cli("report", "run.jsonl")
    page, asked = browser.new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto((tmp_path / "run.html").as_uri())
    assert len(asked) == 1 and page.locator("img").count() == 0 and page.locator("polyline").count() == 2
    assert "The cost [1] meets the bound [1]" in page.inner_text("#outcome")
    day = page.locator("#round1 .failed")
    assert day.locator(".booking.marked").count() == 4 and "No room" in day.inner_text() and name in day.inner_text()
    page.close()


def test_what_is_no_detailed_trace_is_refused(cli, tmp_path):
    assert "needs --trace" in cli("solve", TWO_PATIENTS, "--trace-detail", code=2)
    cli("solve", TWO_PATIENTS, *FLAGS)
    assert "solve again with --trace-detail" in cli("report", "run.jsonl", code=2)
    assert "would be overwritten" in cli("report", "run.jsonl", "-o", "run.jsonl", code=2)
    with pytest.raises(InputError, match="line 1: not a line of JSON"):
        rounds_page(TWO_PATIENTS)
    events = traced(read(TWO_PATIENTS))
    of_kind(events, "failed day")[0]["shifts"][0]["end"] = "late"
    with pytest.raises(InputError, match=r"line \d+.shifts\[0\].end: expected a whole number"):
        page_of(events, tmp_path)


def test_a_trace_that_was_cut_short_shows_what_it_has(tmp_path):
    text = "".join(f"{json.dumps(event)}\n" for event in traced(FAILING_DAYS))
    (path := tmp_path / "run.jsonl").write_text(text[: text.index('"no-good"')])
    assert "is above the bound" in rounds_page(path)
