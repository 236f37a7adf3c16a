"""certify and verify --proof, as a referee uses them."""

import json
import re
from dataclasses import replace

import pytest
from support import FAILING_DAYS, ROOT
from vipr_checker import check_vipr

import ncd_hybrid as n
from ncd_hybrid._checking.proofs.check import check_proof
from ncd_hybrid._checking.proofs.claims import claimed_bound
from ncd_hybrid._checking.proofs.dates import DateRules
from ncd_hybrid._checking.proofs.refusal import RefusalError, Steps, TooLongError
from ncd_hybrid._formats.json.proofs import MOST_BYTES, read_proof
from ncd_hybrid._model.proof import Branch, Choice, Core, Group, Leaf
from ncd_hybrid._solver.proofs import levels, trials
from ncd_hybrid._solver.proofs.certify import attempt_proof
from ncd_hybrid._solver.workers.deadline import Deadline

RELEASED = ROOT / "tests" / "released" / "proof-1"
FOREVER = Deadline.after(None)


def morning(end=4, patients=5):
    """Each patient asks for one hour of a single shift."""
    names = [f"p{number}" for number in range(patients)]
    return n.Instance(
        horizon=1,
        services=(n.Service("visit", "unit", 1),),
        patients=tuple(n.Patient(name, 1) for name in names),
        single_packets=tuple(n.Packet(name, "k", ("visit",), 1, 1, 1) for name in names),
        dated_shifts=(n.Shift(1, "unit", "doctor", 0, end),),
    )


@pytest.fixture(scope="module")
def solved():
    return n.solve(morning(), workers=1)


@pytest.fixture
def files(tmp_path, solved):
    n.write(morning(), tmp_path / "clinic.json")
    n.write_result(solved, tmp_path / "plan.json")
    return "clinic.json", "plan.json"


def test_a_proof_holds_for_its_own_instance_and_result(cli, files, tmp_path, solved):
    said = cli("certify", *files, "-o", "proof", "--vipr", "vipr")
    assert "no schedule costs less than [1]" in said and "optimal" in said
    check_vipr((tmp_path / "vipr" / "level-1.vipr").read_text())
    assert "So this schedule is optimal" in cli("verify", *files, "--proof", "proof")
    n.write(morning(end=5), tmp_path / "longer.json")
    said = cli("verify", "longer.json", "plan.json", "--proof", "proof", code=1)
    assert "proof: the proof is refused: levels[0]: tree[0]: the multipliers refute nothing" in said
    n.write_result(replace(solved, objective="count"), tmp_path / "count.json")
    assert "the objective 'priority'" in cli("verify", "clinic.json", "count.json", "--proof", "proof", code=1)


def test_the_manuals_example(tmp_path):
    (text,) = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / "proofs.md").read_text(encoding="utf-8"), re.S)
    (path := tmp_path / "proof.json").write_text(text)
    ((rows, _),) = check_proof(DateRules(morning()), read_proof(path), Steps())
    assert (rows[6].most, rows[7].most) == (4, 0)


def test_a_false_optimum_gets_only_the_true_bound(cli, files, tmp_path, solved):
    gone, *kept = solved.scheduled
    false = replace(
        solved,
        scheduled=tuple(kept),
        unscheduled=(*solved.unscheduled, n.Unscheduled(gone.patient, gone.packet)),
        appointments=tuple(each for each in solved.appointments if each.patient != gone.patient),
        cost=(2,),
        bound=(2,),
    )
    n.write_result(false, tmp_path / "plan.json")
    said = cli("certify", *files, "-o", "proof", code=1)
    assert (
        "Proved: no schedule costs less than [1]" in said and "Not proved: that no schedule costs less than [2]" in said
    )
    assert "some dates cost less" in said
    assert "Not proved" in cli("verify", *files, "--proof", "proof", code=1)


def test_what_cannot_be_certified_is_named(cli, files, tmp_path, solved):
    assert "is an input" in cli("certify", *files, "-o", "plan.json", code=2)
    assert "--time-limit is 0" in cli("certify", *files, "-o", "proof", "--time-limit", "0", code=2)
    n.write_result(replace(solved, rules=":- 1 = 2."), tmp_path / "plan.json")
    assert "plan.json: this result was solved with --rules" in cli("certify", *files, "-o", "proof", code=2)
    with pytest.raises(n.InputError, match="a replan"):
        claimed_bound(DateRules(morning()), n.solve(morning(), keep=solved, workers=1))
    assert not (tmp_path / "proof").exists()


def test_checking_imports_no_solver(cli, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    said = cli("verify", RELEASED / "instance-1.json", RELEASED / "result-1.json", "--proof", RELEASED / "proof-1.json")
    assert "_checking.proofs.check" in said and not any(name in said for name in ("clingo", "ortools", "numpy"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("number", range(1, 6))
def test_proofs_of_format_version_1_still_pass(number):
    """Between them they have every kind of reason."""
    instance, result = n.read(RELEASED / f"instance-{number}.json"), n.read_result(RELEASED / f"result-{number}.json")
    proof = read_proof(RELEASED / f"proof-{number}.json")
    check_proof(DateRules(instance), proof, Steps())
    assert proof.bound == claimed_bound(DateRules(instance), result)


def test_wherever_time_runs_out_the_proof_is_of_what_was_reached(monkeypatch):
    bound, reached = n.solve(FAILING_DAYS, workers=1, comfort=False, time_limit=None).cost, set()
    for calls in (0, 5, 50, 100, 150, 200, 250, 300, 400, 10**9):
        left = iter(range(calls))
        monkeypatch.setattr(Deadline, "ahead", lambda _, left=left: next(left, None) is not None)
        proof, cause = attempt_proof(FAILING_DAYS, "priority", bound, FOREVER)
        check_proof(DateRules(FAILING_DAYS), proof, Steps())
        assert cause == (None if proof.bound == bound else "the time limit was reached")
        reached.add(proof.bound)
    assert max(reached) == bound and len(reached) > 1


def test_branching_and_cores_suffice_and_are_kept_only_if_they_can_be_checked(monkeypatch):
    instance = n.generate(patients=14, days=7, operators=1, staggered=True, seed=10)
    bound = n.solve(instance, workers=1, comfort=False, time_limit=None).cost
    monkeypatch.setattr(levels, "add_halved_rows", lambda *_: False)
    monkeypatch.setattr("ncd_hybrid._solver.proofs.modelling.limit_spans", lambda *_: None)
    proof, _ = attempt_proof(instance, "priority", bound, FOREVER)
    check_proof(DateRules(instance), proof, Steps())
    parts = {type(part) for level in proof.levels for part in (*level.tree, *level.rows.values())}
    assert proof.bound == bound and {Branch, Core} <= parts
    monkeypatch.setattr(trials, "MOST_STEPS", 10)
    proof, cause = attempt_proof(instance, "priority", bound, FOREVER)
    assert proof.bound < bound and "too long to check" in cause


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda proof: proof.update(version=2), "version"),
        (lambda proof: proof.update(format="ncd-hybrid-result"), "ncd-hybrid-proof"),
        (lambda proof: proof.update(objective="cheapest"), "unknown objective 'cheapest'"),
        (lambda proof: proof.pop("levels"), "levels"),
        (lambda proof: proof.update(bound=[1.0]), r"bound\[0\].*whole number"),
        (lambda proof: proof.update(bound=[10**30]), "at most 63 bits"),
        (lambda proof: proof["levels"][0]["rows"][0].update(reason="trust"), r"rows\[0\].*unknown reason 'trust'"),
        (lambda proof: proof["levels"][0]["rows"].append(proof["levels"][0]["rows"][0]), "an earlier row"),
        (lambda proof: proof["levels"][0]["tree"].append([]), r"levels\[0\].tree"),
    ],
)
def test_a_malformed_proof_is_refused_with_the_place(change, message, tmp_path):
    change(proof := json.loads((RELEASED / "proof-1.json").read_text()))
    (path := tmp_path / "proof.json").write_text(json.dumps(proof))
    with pytest.raises(n.InputError, match=f"proof.json.*{message}"):
        read_proof(path)


@pytest.mark.parametrize("text", ["", "{", "[" * 100_000, '{"version": 1' + "0" * 10_000 + "}", "\0\xff"])
def test_what_is_no_proof_is_refused(text, tmp_path):
    (path := tmp_path / "proof.json").write_text(text)
    with pytest.raises(n.InputError, match=r"proof\.json"):
        read_proof(path)


def test_an_oversized_proof_is_not_read(tmp_path):
    with (path := tmp_path / "proof.json").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(n.InputError, match="larger than the limit of 50 MiB"):
        read_proof(path)


def test_a_proof_that_asks_for_endless_work_is_refused():
    instance = morning(end=30, patients=40)
    proof, _ = attempt_proof(instance, "count", (10,), FOREVER)
    groups = {f"g{number}": Group(1, ((f"p{number}", "visit"),)) for number in range(40)}
    endless = proof.levels[0]._replace(groups=groups, choices={"c": Choice(tuple(groups), (), ((1,) * 40,))})
    with pytest.raises(TooLongError, match="choice c: checking takes more than the limit of 1,000,000 steps"):
        check_proof(DateRules(instance), proof._replace(levels=(endless,)), Steps(1_000_000))


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        (lambda leaf: (), "a branch of the tree is missing"),
        (lambda leaf: (Branch("missed 0", 0), leaf), "a branch of the tree is missing"),
        (lambda leaf: (leaf, leaf), "the tree has ended"),
        (lambda leaf: (Leaf((0,), (-1,)),), "an inequality has a negative multiplier"),
        (lambda leaf: (Leaf((999,), (1,)),), "it names 999, which does not exist"),
    ],
)
def test_a_broken_tree_is_refused(tree, message):
    proof, _ = attempt_proof(morning(), "count", (1,), FOREVER)
    (level,) = proof.levels
    with pytest.raises(RefusalError, match=message):
        check_proof(DateRules(morning()), proof._replace(levels=(level._replace(tree=tree(*level.tree)),)), Steps())
