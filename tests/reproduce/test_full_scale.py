"""The stored full-scale run, whose figures the book shows, against today's code."""

import csv
import itertools
from pathlib import Path

import numpy as np
import pytest

import agingvoter as av
from agingvoter import paper

BOOK = Path(__file__).parents[2] / "book"


def simulated_rows(number):
    with (BOOK / f"full-scale/figure{number}.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row.get("simulation")]


@pytest.mark.parametrize("number", [1, 2, 3, 5, 6, 7, 8])
def test_every_point_is_within_five_standard_errors_and_two_agents(number):
    figure, rows = paper.FIGURES[number], simulated_rows(number)
    theory = {
        (repr(profile), x0): av.mean_field(
            profile, x0, figure.times, ages_at=figure.ages_at
        )
        for profile, x0 in itertools.product(figure.profiles, figure.x0s)
    }
    assert {(row["profile"], float(row["x0"])) for row in rows} == set(theory)
    for row in rows:
        curve = theory[row["profile"], float(row["x0"])]
        expected = getattr(curve, row["quantity"])[figure.times.index(float(row["t"]))]
        if np.ndim(expected):
            expected = expected[int(row["age"])]
        bound = 5 * float(row["error"]) + 2 / figure.n
        assert abs(float(row["simulation"]) - expected) <= bound, row


def test_the_page_counts_them_all():
    points = sum(len(simulated_rows(number)) for number in paper.FIGURES)
    assert f"All {points:,} points" in (BOOK / "full-scale.ipynb").read_text("utf-8")
