"""The server holds patients' data: who may reach it, and what it survives."""

import http.client
import io
import re
import shutil
import socket
import stat
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlencode

import psutil
import pytest
from serving import AHEAD, Planner, date, text_of
from support import wait_for

from ncd_hybrid import generate, verify, write
from ncd_hybrid._clinic.record.store import StaleError, Store

SICK_DAY = {"operator": "Cardiologist A", "first": "2055-03-15"}


def ask(server, path, fields=None, **headers):
    """The status and the text of an answer to someone who has the token."""
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
        headers |= {"Content-Type": "application/x-www-form-urlencoded"} if fields else {}
        method = "POST" if fields else "GET"
        connection.request(method, f"{path}?token={server.token}", fields and urlencode(fields), headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def previewed(server):
    return re.search(
        r'name="proposal" value="(\w+)"', wait_for(lambda: "Accept<" in (t := ask(server, "/preview")[1]) and t)
    )[1]


def every_route(planner):
    for rule in planner.app.url_map.iter_rules():
        if not rule.rule.startswith("/static"):
            path = rule.rule.replace("<kind>", "absence").replace("<name>", "plan.json")
            yield from ((method, path) for method in rule.methods)


def test_nothing_is_served_without_the_token(planner):
    stranger = planner.app.test_client()
    stranger.set_cookie("ncd-hybrid-80", "é")
    routes = [*every_route(planner), ("GET", "/no-such-page")]
    assert len(routes) > 50
    for method, path in routes:
        for query in ("", "?token=", "?token=0123é"):
            response = stranger.open(path + query, method=method, data={"plan": 1})
            assert response.status_code == 403 and "Set-Cookie" not in response.headers, path
            assert "Patient" not in response.text and "Example Clinic" not in response.text


@pytest.mark.parametrize(
    "headers",
    [
        *({"Host": host} for host in ("clinic.example", "localhost:81", "localhost.example", "127.0.0.1.example")),
        *(
            {"Origin": origin}
            for origin in ("http://clinic.example", "null", "http://localhost:81", "https://localhost")
        ),
        *({"Sec-Fetch-Site": site} for site in ("same-site", "cross-site")),
    ],
)
def test_other_hosts_and_origins_are_refused(planner, headers):
    planner.client.set_cookie(
        "ncd-hybrid-80", planner.guard.address()[-48:], domain=headers.get("Host", "localhost").split(":")[0]
    )
    for method, path in every_route(planner):
        assert planner.client.open(path, method=method, data={"plan": 1}, headers=headers).status_code == 403
    assert planner.proposal is None


def test_the_policy_is_strict_and_nothing_is_cached(planner):
    answers = [planner.get("/"), planner.get("/day"), planner.get("/download/report.html"), planner.get("/no", 404)]
    for response in answers:
        policy = response.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'") and "unsafe" not in policy and "frame-ancestors 'none'" in policy
        assert response.headers["Cache-Control"] == "no-store"
    assert len({response.headers["Content-Security-Policy"] for response in answers}) == len(answers)
    assert answers[2].headers["Content-Disposition"] == "attachment; filename=report-1.html"


def test_the_browser_gets_an_address_that_works_once(serve, tmp_path, monkeypatch):
    (script := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/opened\n')
    script.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(script))
    server = serve(browser=True)
    opened = wait_for(lambda: (tmp_path / "opened").exists() and (tmp_path / "opened").read_text().strip())
    assert opened.startswith(server.origin) and server.token not in opened
    answers = []
    for _ in range(2):
        with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
            connection.request("GET", opened.removeprefix(server.origin))
            answers.append(connection.getresponse())
    assert [answer.status for answer in answers] == [200, 403]
    assert re.fullmatch(rf"\S+={server.token}; HttpOnly; Path=/; SameSite=Strict", answers[0].headers["Set-Cookie"])


def test_it_listens_on_loopback_and_refuses_a_large_upload_unread(serve, cli, tmp_path):
    server = serve()
    listening = psutil.Process(server.process.pid).net_connections("inet")
    assert [tuple(each.laddr) for each in listening] == [("127.0.0.1", server.port)]
    assert stat.S_IMODE((tmp_path / "ncd-hybrid.sqlite").stat().st_mode) == 0o600
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection:
        head = f"POST /upload?token={server.token} HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\n"
        connection.sendall(f"{head}Content-Length: {1 << 31}\r\n\r\n".encode())
        assert b" 413 " in connection.recv(100)
    assert "already in use" in cli("serve", "--port", server.port, code=2)


def test_an_upload_past_the_limit_is_refused(newcomer):
    response = newcomer.post("/upload", 413, clinic=(io.BytesIO(bytes(33 << 20)), "large.xlsx"))
    assert "at most 32 MiB" in text_of(response)


def test_a_file_that_cannot_be_read_gets_no_store(cli, tmp_path):
    (tmp_path / "clinic.json").write_text('{"format": ')
    assert "clinic.json, line 1" in cli("serve", "clinic.json", code=2)
    assert "No such file" in cli("serve", "other.xlsx", code=2)
    assert "--time-limit" in cli("serve", "--time-limit", "0", code=2)
    assert [path.name for path in tmp_path.iterdir()] == ["clinic.json"]


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_kill_in_the_middle_of_a_solve_leaves_no_worker(serve, tmp_path):
    write(generate(patients=400, days=84, clinic=True, load=1.3, seed=1), tmp_path / "busy.json")
    server = serve("busy.json", "--time-limit", "inf")
    parent = psutil.Process(server.process.pid)

    def has_workers():
        return any(task.children() for helper in parent.children() for task in helper.children())

    wait_for(lambda: "best plan so far" in ask(server, "/preview")[1] and has_workers())
    children = parent.children(recursive=True)
    server.process.kill()
    wait_for(lambda: all(map(has_ended, children)))
    server.process.wait()
    assert not Store(tmp_path / "busy.json.sqlite").has_plans()


def test_a_solve_that_is_killed_is_reported(planner):
    planner.post("/change/illness", **SICK_DAY)
    planner.proposal.task.kill()
    assert planner.proposal.task.done(within=60)
    assert "Nothing was changed" in text_of(planner.get("/preview")) and planner.number == 1


def test_a_question_that_failed_can_be_asked_again(newcomer, tmp_path):
    def asked():
        return newcomer.desk.questions.ask("what it says", (tmp_path / "answer").read_text, within=60)

    assert "FileNotFoundError" in str(asked().error)
    (tmp_path / "answer").write_text("first")
    assert asked().value == "first"
    (tmp_path / "answer").write_text("second")
    assert asked().value == "first"


@pytest.mark.parametrize("delay", [0, 0.02, None])
def test_a_kill_while_accepting_leaves_one_plan_or_the_other(serve, tmp_path, first_store, delay):
    server = serve(path := shutil.copy(first_store, tmp_path))
    assert ask(server, "/change/illness", {"plan": 1, **SICK_DAY})[0] == 303
    with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        connection.request("POST", f"/preview/accept?token={server.token}", f"proposal={previewed(server)}", form)
        time.sleep(delay) if delay is not None else connection.getresponse()
        server.process.kill()
        server.process.wait()
    _, history, record = Store(tmp_path / path).read()
    plan, number = record.plan, history.latest.number
    assert number == 2 if delay is None else number in (1, 2)
    assert verify(plan.instance, plan.result) == [] and len(plan.instance.closures) == len(AHEAD.closures) + number - 1


def test_two_servers_on_one_store(planner, tmp_path):
    other = Planner(tmp_path)
    planner.preview("/change/illness", **SICK_DAY)
    other.preview("/change/roll", start="2055-03-08")
    seen = other.now.contents
    planner.accept()
    with pytest.raises(StaleError, match="changed from elsewhere"):
        other.desk.store.write(seen, list(seen.history.entries), seen.record)
    other.post("/preview/accept", proposal=other.proposal.id)
    assert other.number == 2 and "Plan 2 has been accepted since" in other.previewed()
    other.accept()
    other.post("/calls", all="yes")
    assert planner.plan.result == other.plan.result and not planner.calls() and len(planner.plan.instance.closures) == 4


def test_a_stale_tab_marks_and_undoes_nothing(planner):
    planner.preview("/change/illness", **SICK_DAY)
    replaced = planner.proposal.id
    booked = planner.plan.result.appointments[-1]
    shown = planner.change("absence", patient=booked.patient, first=date(booked.day))
    assert "takes the place of your last preview" in shown
    for address in ("/go-back", "/calls"):
        assert "This tab showed plan 1, but plan 2" in text_of(planner.post(address, 409, plan=1, to=1, all="yes"))
    for address in ("/preview/accept", "/preview/discard"):
        assert "no longer open" in text_of(planner.post(address, 409, proposal=replaced))
    assert planner.number == 2 and planner.proposal is None and planner.calls()
    assert "Accept" in planner.preview("/change/illness", plan=1, **SICK_DAY)


def test_the_temporary_folder_may_be_cleaned(serve, tmp_path, first_store, monkeypatch):
    with tempfile.TemporaryDirectory() as temporary:
        monkeypatch.setenv("TMPDIR", temporary)
        server = serve(shutil.copy(first_store, tmp_path))
        assert ask(server, "/download/plan.json")[0] == 200
        for folder in Path(temporary).iterdir():
            shutil.rmtree(folder)
        assert ask(server, "/download/plan.json")[0] == 200
        server.stop()


def test_practice_has_its_own_clock_and_leaves_the_record_alone(serve, cli, tmp_path, first_store):
    path = Path(shutil.copy(first_store, tmp_path))
    server = serve(path, "--now", "2055-03-10 8:00")
    for view in ("/", "/day", "/files", "/nowhere"):
        assert "the clock is set to Wed 2055-03-10 08:0" in ask(server, view)[1]
    assert "of them given" in ask(server, "/")[1]
    assert ask(server, "/change/illness", {"plan": 1, **SICK_DAY})[0] == 303
    assert ask(server, "/preview/accept", {"proposal": previewed(server)})[0] == 303
    server.stop()
    assert path.read_bytes() == first_store.read_bytes()
    assert "Plan 2," in ask(serve(path, "--now", "2055-03-11"), "/")[1]
    assert "--now is 'soon'" in cli("serve", "--now", "soon", code=2)
