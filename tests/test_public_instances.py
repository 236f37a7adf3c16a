"""The authors' public instances and schedules. docs/benchmarks.md says how the folder is laid out."""

import csv
from dataclasses import replace

import pytest

from ncd_hybrid import read, read_result, solve, verify
from ncd_hybrid._checking.proofs.check import check_proof
from ncd_hybrid._checking.proofs.dates import DateRules
from ncd_hybrid._checking.proofs.refusal import Steps
from ncd_hybrid._solver.proofs.certify import attempt_proof
from ncd_hybrid._solver.workers.deadline import Deadline


@pytest.mark.parametrize("options", [{}, {"objective": "count"}, {"sub": "asp"}])
def test_the_known_optima_of_the_small_instances(public, options):
    with (public / "best-known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "p10-d30" in row["instance"] and row["proved"] == "yes"]
    rows = [row for row in rows if row["objective"] == options.get("objective", "priority")]
    assert rows
    for row in rows:
        result = solve(read(public / "public" / f"{row['instance']}.lp"), time_limit=None, **options)
        assert (result.status, result.cost) == ("optimal", tuple(map(int, row["best"].split()))), row["instance"]


@pytest.mark.parametrize("options", [{}, {"sub": "asp"}, {"method": "monolithic-cpsat"}])
def test_the_known_optima_of_the_small_clinics(public, options):
    with (public / "best-known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith("small-p40")]
    assert rows
    for row in rows:
        result = solve(read(public / "clinics" / f"{row['instance']}.json"), time_limit=None, comfort=False, **options)
        assert (result.status, result.cost) == ("optimal", tuple(map(int, row["best"].split()))), row["instance"]


def test_the_authors_schedules_are_valid_and_broken_copies_are_not(public):
    paths = sorted((public / "schedules").glob("*.json"))
    assert paths
    for path in paths:
        instance, result = read(public / "public" / f"{path.stem}.lp"), read_result(path)
        assert verify(instance, result) == []
        first, *rest = result.appointments
        for appointments, words in (
            (rest, "Missing"),
            ([replace(first, start=first.start + 500), *rest], "Shift"),
            ([first, first, *rest], "Overlap"),
        ):
            assert any(words in fault for fault in verify(instance, replace(result, appointments=tuple(appointments))))


def test_the_authors_two_formats_agree(public):
    facts, document = (read(public / "formats" / f"mashp_input.{kind}") for kind in ("lp", "json"))
    assert {replace(p, services=frozenset(p.services)) for p in facts.packets} == {
        replace(p, services=frozenset(p.services)) for p in document.packets
    }
    assert solve(facts).cost == solve(document).cost == (0, 1, 0)


def test_the_other_formats(public):
    assert solve(read(public / "formats" / "paper-vocabulary.lp")).status == "optimal"
    assert len(read(public / "dense" / "32pat_4cu_2op.json").packets) > 2000


def test_the_known_optima_of_the_small_instances_are_certified(public):
    with (public / "best-known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "p10-d30" in row["instance"] and row["proved"] == "yes"]
    assert rows
    for row in rows:
        instance, best = read(public / "public" / f"{row['instance']}.lp"), tuple(map(int, row["best"].split()))
        proof, _ = attempt_proof(instance, row["objective"], best, Deadline.after(None))
        check_proof(DateRules(instance), proof, Steps())
        assert proof.bound == best, row["instance"]
