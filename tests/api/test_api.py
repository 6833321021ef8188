"""The public names, as a notebook would use them."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gmacs_py
from gmacs_py import InputError
from gmacs_py.cli.main import main

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def model(king_crab):
    return gmacs_py.read(king_crab / "model.ctl")


def weighted(results, component):
    return results.table("likelihoods").query("component == @component")["weighted"].to_numpy()


def test_every_public_name_exists_and_none_is_imported_early():
    assert all(hasattr(gmacs_py, name) for name in gmacs_py.__all__)
    code = "import sys, gmacs_py; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_fit_is_the_command_lines_and_loads_again(model, king_crab, tmp_path):
    results = model.fit()
    assert main(["run", str(king_crab)]) == 0
    results.save(tmp_path / "fresh")
    gmacs_py.load(tmp_path / "fresh").save(tmp_path / "copy")
    for other in map(gmacs_py.load, (king_crab, tmp_path / "copy")):
        assert other.converged and other.objective == results.objective
        assert all(other.table(name).equals(results.table(name)) for name in results.table_names)
    assert (tmp_path / "fresh/gmacs.par").read_text() == (king_crab / "gmacs.par").read_text()
    with pytest.raises(InputError, match="holds a run's reports"):
        gmacs_py.load(tmp_path / "copy").save(king_crab)


def test_tables_hold_every_digit(model):
    assert model.evaluate().table("parameters")["estimate"].equals(model.parameters["value"])


def test_a_prior_adds_its_density(model):
    def total(prior):
        return model.with_parameter("Log(Rbar)", value=14.0, prior=prior).evaluate().objective

    # (14 - 13)^2 / (2 * 0.5^2)
    assert total(("normal", 13, 0.5)) - total(("normal", 14, 0.5)) == pytest.approx(2)


def test_a_fixed_parameter_stays_and_the_original_is_unchanged(model):
    before, fitted = model.parameters, model.fit(hessian=False)
    fixed = model.with_parameter("Log(Rbar)", value=13.0, bounds=(10, 15), phase=-1)
    refitted = fixed.with_values(fitted).fit(hessian=False)
    row = refitted.table("parameters").set_index("label").loc["Log(Rbar)"]
    assert row[["estimate", "lower", "upper", "estimated"]].tolist() == [13, 10, 15, False]
    assert any("changed in Python" in each for each in refitted.about["warnings"])
    assert model.parameters.equals(before)


@pytest.mark.parametrize("data", ["catch", "indices", "compositions"])
def test_an_emphasis_scales_one_series(model, data):
    once, thrice = (model.with_weight(data, 2, emphasis=each).evaluate() for each in (1, 3))
    expected = weighted(once, data) * np.where(np.arange(len(weighted(once, data))) == 1, 3, 1)
    assert weighted(thrice, data) == pytest.approx(expected)


@pytest.mark.parametrize("data", ["indices", "compositions"])
def test_a_factor_changes_one_series(model, data):
    changed = model.with_weight(data, 1, factor=0.37).evaluate()
    differs = weighted(changed, data) != weighted(model.evaluate(), data)
    assert np.flatnonzero(differs).tolist() == [0]


def test_an_earlier_end_year_is_the_peel(model):
    peels = model.retro(peels=1, jobs=1)
    shorter = model.with_end_year(2014).fit(hessian=False)
    assert shorter.table("years")["year"].max() == 2014
    assert shorter.objective == pytest.approx(peels.tables["retro"]["objective"].iloc[-1])


def test_the_objective_and_gradient_agree(model):
    x, direction = model.start, np.random.default_rng(1).normal(size=len(model.start))
    change = model.objective(x + 1e-6 * direction) - model.objective(x - 1e-6 * direction)
    assert change / 2e-6 == pytest.approx(model.gradient(x) @ direction, rel=1e-5)
    assert model.objective(x) == pytest.approx(model.with_values(x).evaluate().objective)
    assert all(low <= each <= high for each, (low, high) in zip(x, model.bounds, strict=True))


def test_a_fit_that_did_not_converge_says_so_even_when_loaded(model, tmp_path):
    with pytest.warns(UserWarning, match="NOT CONVERGED"):
        model.fit(hessian=False, max_calls=3).save(tmp_path / "short")
    with pytest.warns(UserWarning, match="NOT CONVERGE"):
        assert not gmacs_py.load(tmp_path / "short").converged


def test_the_other_rule_mixes_the_tiers(model):
    def point(table, name):
        return table.query("quantity == @name")["estimate"].iloc[0]

    model = model.with_values(model.fit(hessian=False))
    three, four = (model.evaluate(tier=tier).table("reference_points") for tier in (3, 4))
    mixed = model.mortality_with_b35(hessian=False)
    assert point(mixed, "bmsy") == pytest.approx(point(three, "bmsy"))
    assert point(mixed, "fmsy") == pytest.approx(point(four, "fmsy"))


@pytest.mark.slow
def test_diagnostics_save_what_the_verbs_do(model, tmp_path):
    model = model.with_values(model.fit(hessian=False))
    reweighted, weights = model.reweight(iterations=1, tolerance=10, jobs=1)
    assert reweighted.fit(hessian=False).converged
    for findings in (
        weights,
        model.jitter(runs=1, jobs=1),
        model.profile("Log(Rbar)", [14.0], jobs=1),
        model.simulate(replicates=2, refit=True, jobs=1),
        model.mcmc(chains=1, draws=4, warmup=10, jobs=1),
    ):
        findings.save(tmp_path)
        assert findings.complete and findings.verdict
        assert all((tmp_path / f"{name}.csv").exists() for name in findings.tables)
    assert gmacs_py.read(tmp_path / "simulated/002").version == "2.20.34"
    model.simulate(replicates=1, jobs=1).save(tmp_path)
    assert not (tmp_path / "simulated/002/simulated.dat").exists()
    assert "model_reweighted.ctl" in weights.save(tmp_path)
    drawn, fitted = model.project(psv=tmp_path / "gmacs.psv"), model.project()
    assert drawn.tables["projection"]["year"].equals(fitted.tables["projection"]["year"])
    assert len(drawn.tables["projection_draws"]) == 4
    assert {"projection.csv", "mcoutREF.rep"} <= set(drawn.save(tmp_path))


def test_inputs_are_echoed_only_while_they_give_the_results(model, king_crab, tmp_path):
    def echoed(model, name):
        model.evaluate().save(tmp_path / name)
        return (tmp_path / name / "gmacs_in.ctl").exists()

    assert echoed(model, "same")
    assert not echoed(model.with_weight("indices", 1, emphasis=2), "changed")
    (king_crab / "model.ctl").write_text("edited after reading")
    assert not echoed(model, "edited")


def test_a_warning_points_at_the_users_line(model):
    with pytest.warns(UserWarning, match="NOT CONVERGED") as caught:
        model.fit(hessian=False, max_calls=3)
    assert {each.filename for each in caught} == {__file__}


def test_a_run_imports_neither_tables_nor_plots(king_crab):
    code = (
        "import sys; from gmacs_py.cli.main import main; main(['run', '.', '--maxfn', '0']);"
        "sys.exit(sorted({'pandas', 'matplotlib', 'scipy.special'} & set(sys.modules)) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=king_crab).returncode == 0


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda model: model.with_parameter("Rbar"), "nearest are"),
        (lambda model: model.with_parameter("Log(Rbar)", value=1e9), "outside its bounds"),
        (lambda model: model.with_parameter("Log(Rbar)", bounds=(2, 1)), "the lower first"),
        (lambda model: model.with_parameter("Log(Rbar)", prior=("t", 1, 1)), "no prior 't'"),
        (lambda model: model.with_parameter("Log(Rbar)", prior=("normal", 1, 0)), "cannot have"),
        (lambda model: model.with_weight("indices", 0, emphasis=1), "are 1 to"),
        (lambda model: model.with_weight("catch", 1, factor=2), "no factor"),
        (lambda model: model.with_end_year(2100), "ends in 2015"),
        (lambda model: model.with_values(model.with_end_year(2014).evaluate()), "other param"),
        (lambda model: model.objective([1.0]), "expected 114"),
        (lambda model: model.evaluate().table("nonsense"), "no table"),
        (lambda model: model.fit(tier=5), "3 or 4"),
    ],
)
def test_misuse_is_named(model, misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse(model)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_released_columns_and_components_keep_their_places(king_crab, tmp_path):
    shutil.unpack_archive(STORED / "format_1.zip", tmp_path / "stored")
    stored, today = gmacs_py.load(tmp_path / "stored"), gmacs_py.read(king_crab).evaluate()
    for name in stored.table_names:
        columns = list(stored.table(name))
        assert list(today.table(name))[: len(columns)] == columns
    assert today.table("objective")["component"].equals(stored.table("objective")["component"])


def test_results_stored_in_format_1_open_whole(tmp_path):
    """The sample is never made again: it stands for what users have kept."""
    shutil.unpack_archive(STORED / "format_1.zip", tmp_path)
    results = gmacs_py.load(tmp_path)
    assert results.converged and results.objective == pytest.approx(-65.3290, abs=1e-4)
    assert len([results.table(name) for name in results.table_names]) == 25
    assert results.table("years")["year"].tolist()[-1] == 2015

    manifest = tmp_path / "gmacs_results.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format": 99}))
    with pytest.raises(InputError, match="from a later gmacs_py"):
        gmacs_py.load(tmp_path)
