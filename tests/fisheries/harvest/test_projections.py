"""Rebuilding, yield per recruit, P* and size groups, on a stock that can be worked by hand."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

import gmacs_py
from gmacs_py.api.model import inputs_of
from gmacs_py.cli.main import main
from gmacs_py.engine.batches.batch import BatchSettings
from gmacs_py.fisheries.harvest import projections
from gmacs_py.fisheries.harvest.future import FutureSettings
from gmacs_py.fisheries.harvest.per_recruit import per_recruit_tables
from gmacs_py.fisheries.harvest.rebuilding import generation_time, probability, years_to_rebuild
from gmacs_py.fisheries.harvest.strategies import strategies_of
from gmacs_py.models.gmacs.model import GmacsModel
from tests.helpers.flat_stock import (
    EARLY,
    FLAT,
    YEARLY,
    R,
    equilibrium_numbers,
    model_of,
    numbers_by_year,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
START = FLAT.assessment().parameters.start


def stock(**projection):
    return GmacsModel(model_of(projection=projection).assessment)


def test_per_recruit():
    def caught(rate):
        return equilibrium_numbers(rate) / R * EARLY * -math.expm1(-rate)

    def slope(rate):
        return (caught(rate + 1e-7) - caught(rate)) / 1e-7

    tables = per_recruit_tables(stock().future(START, FutureSettings()))
    curve, points = tables["per_recruit"], tables["per_recruit_points"].set_index("point")
    assert list(curve["retained_yield_per_recruit"]) == approx(
        list(map(caught, curve["directed_f"]))
    )
    # SPR = s (1 - YEARLY) / (1 - YEARLY s), where s = exp(-F).
    assert points["directed_f"]["F35%"] == approx(-math.log(0.35 / (1 - 0.65 * YEARLY)))
    tenth = brentq(lambda rate: slope(rate) - 0.1 * slope(0), 0.01, 5)
    assert points["directed_f"]["F0.1"] == approx(tenth, rel=1e-4)


def test_generation_time():
    """Recruits arrive after mating, so they first spawn a year later."""
    future = stock(recruitment_lag=5).future(START, FutureSettings())
    assert generation_time(future) == approx(5 + 1 / (1 - YEARLY), rel=1e-4)


def test_monte_carlo_errors():
    half = np.arange(1000) % 2 == 0
    assert probability(half.reshape(1, -1)) == approx((0.5, math.sqrt(0.25 / 1000)))
    assert probability(np.zeros((1, 6), bool))[1] > 0.1
    # The replicates of a draw all agree, so there are only ten independent paths.
    assert probability(half[:10, None].repeat(100, axis=1))[1] == approx(math.sqrt(0.25 / 9))
    assert years_to_rebuild(np.array([0, 0.4, 0.8]), np.full(3, 0.02)) == approx((1.25, 0.05))


@pytest.mark.parametrize(("share", "year"), [(0.9, 9), (0.99, 20)])
def test_rebuilding(share, year):
    """Without fishing, the gap to the unfished stock shrinks by exp(-M) each year."""
    unfished = equilibrium_numbers(0)
    gap = 1 - numbers_by_year()[-1] / unfished
    assert year == 1 + math.ceil(math.log((1 - share) / gap) / math.log(YEARLY))
    asked = FutureSettings(30, 100, strategies_of(0.3))
    model = stock(fixed_bmsy=share * unfished * EARLY, recruitment_lag=5)
    found = model.projector(1, BatchSettings(1), asked)(START)
    times = found.tables["rebuilding_times"].set_index("time")["years"]
    table = found.tables["rebuilding"].set_index("name")
    assert times["tmin"] == approx(year - 0.5)
    assert times["tmax"] == approx(10 if year < 10 else year - 0.5 + times["generation_time"])
    assert ("tmax_twice_tmin" in times) == (year > 10)
    assert table["rebuilt_in"]["No directed fishing"] == 2005 + year
    assert table["probability_by_tmax"][["No directed fishing", "F = 0.3"]].tolist() == [1, 0]
    assert "F = 0.3: not rebuilt by 2035" in found.verdict[-1]


def test_the_projection_for_any_model_agrees_with_that_of_gmacs():
    asked = FutureSettings(4, 3, strategies_of(["abc", 0.1]))
    own = stock().projector(2, BatchSettings(1), asked)(START).tables["projection"]
    general = projections.project(stock(), START, 2, BatchSettings(1), asked).tables["projection"]
    pd.testing.assert_frame_equal(own, general)
    assert list(own["year"]) == [2006, 2007, 2008, 2009] * 2


def test_the_distribution_of_status_has_the_projection_s_quantiles():
    model = gmacs_py.read("legacy_inputs/king_crab")
    model = model.with_values(model.fit(hessian=False, search="off"))
    asked, inputs = FutureSettings(3, 100, strategies_of(["closed", 0.3])), inputs_of(model)
    tables = inputs.model.projector(1, BatchSettings(1), asked)(inputs.start).tables
    status = tables["projection_status"].pivot_table("status", ["strategy", "year"], "probability")
    quantiles = tables["projection"].set_index(["strategy", "year"])
    assert (status[0.99] > status[0.01]).any()
    for percent in (5, 50, 95):
        assert list(status[percent / 100]) == approx(list(quantiles[f"status_q{percent:02}"]))


def test_harvest():
    model = gmacs_py.read("legacy_inputs/king_crab")
    results = model.fit(search="off")
    found = model.with_values(results).harvest(strategies="st_matthew", p_star=0.3)
    groups = found.tables["size_groups"].set_index(["name", "group", "year"]).sort_index()
    numbers = results.table("numbers").query("year == 2016 and size > 105")["numbers"].sum()
    mature = groups.loc["st_matthew", "mature_males"]
    assert mature["numbers"][2016] == approx(numbers)
    assert (mature["numbers_error"] / mature["numbers"]).between(0.01, 0.5).all()
    level = found.tables["harvest"]["rate_level"].item()
    assert level == approx(numbers / mature["numbers"][: 2012 - 1986 + 1].mean())
    assert "The State of Alaska decides the TAC" in found.verdict

    ofl = results.table("reference_points").set_index("quantity").loc["ofl"]
    sd = math.sqrt(math.log1p((ofl["error"] / ofl["estimate"]) ** 2))
    buffer, by_p_star = found.tables["p_star"].to_dict("records")
    assert by_p_star["abc"] == approx(ofl["estimate"] * math.exp(-0.5244005 * sd), rel=1e-4)
    assert buffer["p_star"] == approx(NormalDist().cdf(math.log(0.8) / sd), rel=1e-4)


def test_the_verbs(tmp_path, capsys):
    folder = [str(FLAT.write(tmp_path)), "--maxfn", "0", "--jobs", "1"]
    assert main(["harvest", *folder, "--nohess"]) == 0
    assert "no ABC by P*" in capsys.readouterr().out and (tmp_path / "harvest.png").exists()
    assert (
        main(["project", *folder, "--years", "5", "--replicates", "100", "--strategy", "closed"])
        == 0
    )
    assert "first reaches 50% in 2006" in capsys.readouterr().out
    assert len(pd.read_csv(tmp_path / "projection.csv")) == 5
    for wrong in (
        ["harvest", "--p-star", "0.6"],
        ["harvest", "--strategy", "abc"],
        ["project", "--years", "0"],
    ):
        assert main([wrong[0], *folder, *wrong[1:]]) == 2
