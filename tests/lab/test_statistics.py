"""A campaign's statistics: the paired test, and the performance profile."""

from itertools import product
from statistics import fmean

import numpy as np
import pytest

from ncd_hybrid._lab.campaigns.figures import performance_ratios
from ncd_hybrid._lab.campaigns.rows import RunRow
from ncd_hybrid._lab.campaigns.tables import write_tables
from ncd_hybrid._lab.paired import holm, signed_rank_test


@pytest.mark.parametrize("seed", range(10))
def test_the_signed_rank_test_counts_every_choice_of_signs(seed):
    differences = np.random.default_rng(seed).integers(-3, 6, 9).astype(float)
    signed = [each for each in differences if each]
    sizes = sorted(map(abs, signed))
    ranks = [fmean(place for place, size in enumerate(sizes, 1) if size == abs(each)) for each in signed]
    seen = np.dot(np.sign(signed), ranks)
    as_far = fmean(abs(np.dot(signs, ranks)) >= abs(seen) for signs in product((-1, 1), repeat=len(signed)))
    assert signed_rank_test(differences) == pytest.approx((as_far, seen / sum(ranks)))


def test_the_normal_approximation_takes_over_smoothly_and_holm_keeps_order():
    differences = np.random.default_rng(0).normal(0.1, 1, 200)
    assert signed_rank_test(np.append(differences, 1e-9))[0] == pytest.approx(signed_rank_test(differences)[0], rel=0.1)
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_the_profile_the_table_by_instance_and_the_paired_test(tmp_path):
    def row(instance, configuration, seconds, status="optimal"):
        sizes = {"patients": 1, "days": 1, "services": 1, "cost": [3], "bound": [3 if status == "optimal" else 1]}
        limits = {"options": {}, "time_limit": 15, "memory_limit": 1, "question": instance, "fingerprint": ""}
        return RunRow(
            instance=instance, configuration=configuration, seed=0, status=status, seconds=seconds, **sizes, **limits
        )

    rows = [row(f"i{n}", "quick", 1) for n in range(6)] + [row(f"i{n}", "slow", 3) for n in range(5)]
    rows += [row("i5", "slow", 15.2, "feasible"), row("i6", "quick", 1)]
    assert performance_ratios(rows) == ({"quick": [1] * 6, "slow": [3] * 5}, 6)
    write_tables(rows, tmp_path)
    by_instance, paired = ((tmp_path / name).read_text().splitlines() for name in ("instances.csv", "paired.csv"))
    assert by_instance[-2] == "i5,1,1,1,1.00,15.00 (0 of 1; [3] / [1])" and by_instance[-1].endswith("-")
    assert paired[1].startswith("quick,slow,6,6,0,2.52,2.00 to ") and paired[1].endswith(",1.00,0.031,0.031")
