"""The closed loop, on the simulated king crab example."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gmacs_py
from gmacs_py.cli.main import main
from gmacs_py.engine.estimation.fit import Status
from gmacs_py.fisheries.files.draws import psv_bytes
from gmacs_py.studies.fits import FitTask
from gmacs_py.studies.mse_assessor import Assessor
from gmacs_py.studies.mse_summary import summary

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EXAMPLE = Path(__file__).parents[2] / "legacy_inputs" / "king_crab"
SURVEY = """
model = "survey"
years = [1986, 2016]
[data]
indices = { gmacs = ".", series = 1 }
[advice]
natural_mortality = 0.18
bmsy_years = [1986, 2015]
abc_buffer = 0.25
"""


@pytest.fixture(scope="module")
def model():
    read = gmacs_py.read(EXAMPLE)
    return read.with_values(read.fit(hessian=False, search="off"))


def loop(model, **asked):
    return model.mse(**{"years": 3, "replicates": 1, "jobs": 1} | asked).tables["mse"]


def test_with_perfect_knowledge_the_loop_is_the_projection(model):
    asked = {"strategies": ["abc", "st_matthew", 0.3], "years": 6, "replicates": 4, "seed": 3}
    table = loop(model, estimator="perfect", **asked)
    projected = model.project(**asked).tables["projection"]
    by_year = table.groupby(["rule", "year"], sort=False)
    for own, other in (("biomass", "biomass"), ("catch", "total_catch"), ("ofl", "ofl")):
        assert list(by_year[own].mean()) == approx(list(projected[f"{other}_mean"]), rel=1e-7)
        assert list(by_year[own].median()) == approx(list(projected[f"{other}_q50"]), rel=1e-7)
    assert table["estimated_biomass"].equals(table["biomass"])


def test_with_data_free_of_error_the_estimator_returns_the_truth(model):
    table = loop(model, exact_data=True, strategies=["abc", "closed"], years=2)
    assert list(table["estimated_biomass"]) == approx(list(table["biomass"]), rel=1e-3)
    # The assessment's BMSY is a mean that takes in the new years, so its OFL differs a little.
    assert list(table["estimated_ofl"]) == approx(list(table["ofl"]), rel=5e-3)
    assert list(table["closed"]) == [False, False, True, True]


@pytest.mark.slow
def test_the_assessment_is_given_the_terminal_molt_that_the_truth_repeats():
    """A block of one year does not run on by itself, though the operating model repeats it."""
    snow = gmacs_py.read(EXAMPLE.with_name("snow_crab"))
    last, usual = snow.settings["last_year"], snow.settings["maturing"]["males"]["values"]
    given = {"blocks": [[last, last]], f"from_{last}": [share**0.8 for share in usual]}
    snow = snow.with_settings({"maturing.males": given, "projections.growth_year": last})
    snow = snow.with_values(snow.fit(hessian=False, search="off"))
    table = loop(snow, exact_data=True, years=3)
    assert list(table["estimated_biomass"]) == approx(list(table["biomass"]), rel=1e-3)


def test_rules_share_their_random_numbers_and_surveys_keep_their_intervals(model, monkeypatch):
    given, update = [], Assessor.update

    def noted(self, year, data, rates):
        given.append(data)
        return update(self, year, data, rates)

    monkeypatch.setattr(Assessor, "update", noted)
    table = loop(model, strategies=["abc", "closed"])
    recruits = table.pivot(index="year", columns="rule", values="recruitment")
    assert recruits["abc"].equals(recruits["closed"].rename("abc"))
    surveys = [(row["fleet"], row["year"]) for data in given[:3] for row in data["indices"]]
    assert [year for fleet, year in surveys if fleet == "Trawl_survey"] == [2017, 2018, 2019]
    assert len(surveys) == 4
    sampled = [{row["fleet"] for row in data["compositions"]} for data in given]
    assert ["Pot" in each for each in sampled] == [True] * 3 + [False] * 3
    # The first survey of each loop has the same error, of a stock that differs by one catch.
    fished, closed = (given[at]["indices"][0]["observed"] for at in (0, 3))
    assert 0.85 < fished / closed < 1


def test_after_a_failed_refit_the_rule_keeps_the_old_advice(model, monkeypatch):
    fitted = FitTask.fitted

    def stalling(task):
        fit = fitted(task)
        return replace(fit, status=Status.STALLED) if task.model.years[-1] == 2017 else fit

    monkeypatch.setattr(FitTask, "fitted", stalling)
    found = model.mse(years=3, replicates=1, jobs=1)
    table = found.tables["mse"]
    assert list(table["refit"]) == ["converged", "not converged", "converged"]
    assert list(table["estimated_biomass"].isna()) == [False, True, False]
    assert table["abc"][0] != table["abc"][1] == table["abc"][2] == approx(table["catch"][2])
    assert "2 of 3 refits converged" in found.verdict


def test_extra_mortality_and_implementation_error(model):
    asked = {"estimator": "perfect", "strategies": "closed", "years": 2}
    ratio = (
        loop(model, **asked, extra_mortality={2017: 1})["biomass"] / loop(model, **asked)["biomass"]
    )
    assert list(ratio) == approx([1, np.exp(-0.63)], rel=1e-3)  # mating is 0.63 into the year
    table = loop(model, estimator="perfect", years=16, replicates=3, implementation_cv=0.2)
    errors = (table["catch"] / table["abc"])[~table["closed"]]
    assert (errors.mean(), errors.std()) == approx((1, 0.2), abs=0.07)


def test_each_replicate_takes_a_posterior_draw(model, tmp_path):
    draws = np.tile(model.start, (2, 1))
    draws[1, 0] += 0.01
    (psv := tmp_path / "draws.psv").write_bytes(psv_bytes(draws))
    bmsy = loop(model, estimator="perfect", psv=psv, years=1, replicates=3)["bmsy"]
    assert bmsy[0] == bmsy[2] != bmsy[1]


def test_the_summary():
    table = pd.DataFrame({"rule": "a", "replicate": [1, 1, 2, 2], "bmsy": 10.0, "ofl": 4.0})
    table = table.assign(biomass=[4.0, 6, 6, 8], catch=[1.0, 3, 5, 5], retained_catch=0.0)
    table = table.assign(estimated_biomass=[5, 6.6, np.nan, 8], estimated_ofl=5.0, closed=False)
    (row,) = summary(table.assign(refit=["converged"] * 3 + ["no OFL"])).to_dict("records")
    assert (row["probability_overfished"], row["probability_overfished_error"]) == (0.25, 0.25)
    assert (row["probability_overfishing"], row["mean_catch"]) == (0.5, 3.5)
    assert (row["catch_variation"], row["ofl_bias"], row["failed_refits"]) == (0.5, 0.25, 1)
    assert row["biomass_bias"] == approx(0.1)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"years": 0}, "whole number above zero"),
        ({"extra_mortality": {2015: 1}}, "a year from 2016 to 2018"),
        ({"index_cv": 0}, "must be above zero"),
        ({"estimator": EXAMPLE / "next_year.toml"}, "do not advise the same year"),
        ({"strategies": lambda stock: -1}, "no replicate could be completed.*must return a TAC"),
    ],
)
def test_refusals(model, asked, words):
    with pytest.raises(gmacs_py.InputError, match=words):
        loop(model, **asked)


@pytest.mark.slow
def test_the_verb_with_the_survey_model_resumes(tmp_path, capsys):
    folder = Path(shutil.copytree(EXAMPLE, tmp_path / "model"))
    (survey := folder / "survey.toml").write_text(SURVEY)
    command = ["mse", str(folder), "--search", "off", "--jobs", "1", "--years", "3"]
    command += ["--estimator", str(survey), "--replicates"]
    assert main([*command, "1"]) == 0
    first = pd.read_csv(folder / "mse.csv")
    assert list(first["abc"]) == approx(list(0.75 * first["estimated_ofl"]))
    assert first["estimated_ofl"].nunique() == 3 and set(first["refit"]) == {"converged"}
    assert main([*command, "2"]) == 0
    assert "1 of 2 kept from an earlier run" in capsys.readouterr().err
    pd.testing.assert_frame_equal(pd.read_csv(folder / "mse.csv")[:3], first)
    assert main([*command, "1", "--strategy", "st_matthew"]) == 2
    assert "no size classes" in capsys.readouterr().err
    assert (folder / "mse.png").exists()
