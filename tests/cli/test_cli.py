"""The commands, as a user types them."""

import json
import os
import subprocess
import sys

import openpyxl
import pytest
from support import EXAMPLE, FAILING_DAYS

from ncd_hybrid import write


def test_solve_and_verify(cli, tmp_path):
    assert "Optimal" in cli("solve", EXAMPLE, "--sub", "cpsat", "-o", "result.json")
    result = json.loads((tmp_path / "result.json").read_text())
    assert (result["format"], result["version"], result["status"]) == ("ncd-hybrid-result", 1, "optimal")
    assert {"grounding", "master", "days", "cuts"} <= result["statistics"]["seconds"].keys()
    assert "Valid" in cli("verify", EXAMPLE, "result.json")
    result["appointments"][0]["start"] = 0
    (tmp_path / "broken.json").write_text(json.dumps(result))
    assert "Shift:" in cli("verify", EXAMPLE, "broken.json", code=1)


def test_a_trace_has_every_kind_of_event(cli, tmp_path):
    write(FAILING_DAYS, tmp_path / "hard.json")
    cli("solve", "hard.json", "--relaxation", "capacity", "--bound", "none", "--trace", "trace.jsonl")
    events = [json.loads(line) for line in (tmp_path / "trace.jsonl").read_text().splitlines()]
    assert {event["event"] for event in events} == {"start", "schedule", "bound", "round", "cut"}
    assert all(event["size"] > 0 and event["took"] > 0 for event in events if event["event"] == "cut")


def test_a_planners_week(cli, tmp_path):
    cli("template", "clinic.xlsx")
    assert "exists already" in cli("template", "clinic.xlsx", code=2)
    first = cli("solve", "clinic.xlsx", *(f"--output=plan.{kind}" for kind in ("json", "xlsx", "csv", "ics", "html")))
    cli("convert", "clinic.xlsx", "sheets")
    assert first.split("\n")[1] == cli("solve", "sheets").split("\n")[1] == cli("solve", EXAMPLE).split("\n")[1]
    assert "Wrote plan.ics." in first and "Waits within a visit" in first
    assert "it would displace" in cli("explain", "clinic.xlsx", "plan.json")
    assert "Nothing moved" in cli("solve", "clinic.xlsx", "--keep", "plan.json")
    book = openpyxl.load_workbook(tmp_path / "clinic.xlsx")
    book["Closures"].append(["2027-03-15", None, None, "cardiologist a"])
    book.save(tmp_path / "clinic.xlsx")
    told = cli("solve", "clinic.xlsx", "--keep", "plan.json", "--from", "2027-03-10", "-o", "new.json")
    assert "Tell Patient" in told and "Tell operator Cardiologist A" in told
    cli("export", "clinic.xlsx", "new.json", "-o", "own.ics", "--patient", "Patient 01")
    assert "not a valid schedule" in cli("export", "clinic.xlsx", "plan.json", "-o", "old.csv", code=2)
    assert "24 files for 12 patients" in cli("handouts", "clinic.xlsx", "new.json", "handouts")
    late = cli("solve", "clinic.xlsx", "--keep", "new.json", "--from", "2027-03-26 9:15", "--rename", "Nobody=Someone")
    assert late.startswith("Overdue: ") and "--rename changes nothing for 'Nobody'" in late


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["solve", "nothing.lp"], 2, "nothing.lp: cannot be read"),
        (["solve", "own.json", "-o", "own.json"], 2, "would be overwritten"),
        (["solve", "own.json", "-o", "no/such.json"], 2, "no folder"),
        (["solve", "own.json", "-o", "plan.pdf"], 2, "must be one of"),
        (["solve", "own.json", "--from", "soon"], 2, "2027-01-31"),
        (["solve", "own.json", "--rules", "never.lp"], 3, "never.lp: no schedule can meet these rules"),
        (["verify", "own.json", "own.json"], 2, "where a result is expected"),
        (["generate", "new.json", "--patients", "0"], 2, "--patients is 0"),
    ],
)
def test_exit_codes(cli, tmp_path, words, code, message):
    (tmp_path / "own.json").write_bytes(EXAMPLE.read_bytes())
    (tmp_path / "never.lp").write_text(":- day(1).")
    assert message in cli(*words, code=code)
    assert (tmp_path / "own.json").read_bytes() == EXAMPLE.read_bytes()


def test_help_and_verify_import_no_solver(cli, tmp_path):
    cli("solve", EXAMPLE, "-o", "result.json")
    for words in (["--help"], ["verify", EXAMPLE, tmp_path / "result.json"]):
        command = [sys.executable, "-X", "importtime", "-m", "ncd_hybrid", *words]
        imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        assert not [name for name in ("ortools", "clingo", "numpy") if name in imported]


def test_a_missing_extra_is_named(tmp_path):
    code = "import sys; sys.modules['openpyxl'] = None; from ncd_hybrid.__main__ import main; main()"
    done = subprocess.run([sys.executable, "-c", code, "template", tmp_path / "c.xlsx"], capture_output=True, text=True)
    assert done.returncode == 2 and "'clinic' extra" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_only(cli, tmp_path):
    cli("generate", "big.json", "--patients", 150, "--days", 60)
    words = ["solve", tmp_path / "big.json", "--time-limit", "1", "--bound", "none"]
    assert "\x1b" not in cli(*words)
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "ncd_hybrid", *words]
    with subprocess.Popen(command, cwd=tmp_path, stderr=theirs, stdout=subprocess.DEVNULL):
        assert b"round" in os.read(ours, 1000)
    os.close(ours)
    os.close(theirs)
