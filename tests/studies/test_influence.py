"""What drives the OFL. Each figure is held to a refit of a model that is changed by other means."""

import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import gmacs_py
from gmacs_py.api.model import inputs_of
from gmacs_py.api.reading import MODEL_KINDS
from gmacs_py.cli.main import main
from gmacs_py.engine.parameters.values import Values
from gmacs_py.fisheries.changes.change import Drop, Scale, Set, changed
from gmacs_py.fisheries.changes.starting import started_from
from gmacs_py.studies.leaving_out import Observed
from tests.fisheries.test_any_model import CATCH, EXAMPLE, INDEX, SD, biomass_of
from tests.helpers import age_size_model, status_quo_files

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EXAMPLES = Path(__file__).parents[2] / "legacy_inputs"


@pytest.fixture
def production(tmp_path, monkeypatch):
    monkeypatch.setitem(MODEL_KINDS, "production", "docs.production.production:ProductionInputs")
    return Path(shutil.copytree(EXAMPLE, tmp_path / "stock"))


def ofl_of(model):
    points = model.fit(hessian=False, search="off").table("reference_points")
    return points.set_index("quantity")["estimate"]["ofl"]


def without_line(folder, number):
    copy = Path(shutil.copytree(folder, folder.with_name(f"without_{number}")))
    lines = (copy / "indices.csv").read_text().splitlines(keepends=True)
    (copy / "indices.csv").write_text("".join(lines[: number - 1] + lines[number:]))
    return gmacs_py.read(copy)


def objective(model, vector):
    return sum(model.components(Values.constant(vector), model.parameters.last_phase).values())


def test_the_screen_allows_for_the_leverage_of_a_precise_observation(production):
    lines = (production / "indices.csv").read_text().splitlines()
    lines[-1] = lines[-1].rpartition(",")[0] + ",0.002"
    (production / "indices.csv").write_text("\n".join(lines) + "\n")
    model = gmacs_py.read(production)
    table = model.influence(refits=0, jobs=1).tables["influence"].set_index("place")
    expected = ofl_of(without_line(production, len(lines))) / ofl_of(model) - 1
    assert not table["refitted"].any()
    assert table["ofl_change"][f"indices.csv, line {len(lines)}"] == pytest.approx(
        expected, rel=0.02
    )


def test_elasticities_are_those_of_refits(production):
    model = gmacs_py.read(production).with_parameter("catchability", value=0.5, phase=-1)
    model = model.with_parameter("growth_rate", prior=("normal", 0.3, 0.02))
    table = model.influence(refits=0, jobs=1).tables["influence"]
    found = table.set_index("value")["ofl_elasticity"].dropna()
    variants = {
        0.5: model.with_parameter("catchability", value=0.505),
        0.3: model.with_parameter("growth_rate", prior=("normal", 0.303, 0.02)),
        0.02: model.with_parameter("growth_rate", prior=("normal", 0.3, 0.0202)),
    }
    expected = {value: 100 * (ofl_of(each) / ofl_of(model) - 1) for value, each in variants.items()}
    assert found.to_dict() == pytest.approx(expected, rel=0.05)


def test_with_random_effects_a_refit_is_a_marginal_one(tmp_path):
    folder = Path(shutil.copytree(EXAMPLES / "survey", tmp_path / "survey"))
    model = gmacs_py.read(folder)
    largest = model.influence(refits=1, jobs=1).tables["influence"].iloc[0]
    expected = ofl_of(without_line(folder, int(largest["place"].split()[-1]))) / ofl_of(model) - 1
    assert largest["ofl_change"] == pytest.approx(expected, abs=1e-4)
    assert largest["screened_ofl_change"] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("kind", ["gmacs", "analytic", "age_size"])
def test_an_observations_term_is_what_dropping_it_takes_from_the_objective(kind, tmp_path):
    path = age_size_model.write(tmp_path) if kind == "age_size" else EXAMPLES / "king_crab"
    inputs = inputs_of(gmacs_py.read(path))
    if kind == "analytic":
        series = inputs.description().tables["indices"].rows[-1]["series"]
        inputs = changed(inputs, [Set(("indices", series, "analytic"), True)])
    observed, start = Observed(inputs), inputs.start
    terms = inputs.model.observation_terms(Values.constant(start))
    last = {each.data: at for at, each in enumerate(observed.observations) if each.data != "catch"}
    assert len(terms) == len(observed.observations) and len(last) > 1
    for at in last.values():
        task = observed.refit_without([at], start)
        lost = objective(inputs.model, start) - objective(task.model, task.start)
        assert terms[at] == pytest.approx(lost, abs=1e-5) and observed.places(at)


def test_the_status_quo_models_terms_add_up_to_its_components(tmp_path):
    inputs = inputs_of(gmacs_py.read(status_quo_files.write(tmp_path)))
    model, values, observed = inputs.model, Values.constant(inputs.start), Observed(inputs)
    series = [each.rows[0]["series"] for each in observed.observations]
    sums = pd.Series(model.observation_terms(values)).groupby(series).sum()
    components = model.components(values, model.parameters.last_phase)
    offset = model.observations.lengths["trawl_lengths"].offset
    offset *= model.controls.emphasis.lengths["trawl_lengths"]
    assert sums["trawl_lengths"] - offset == pytest.approx(components["trawl_lengths"])
    assert sums["retained_catch"] == pytest.approx(components["retained_catch"])
    assert sums.filter(like="survey_biomass").sum() == pytest.approx(components["survey_biomass"])
    dropped = observed.last_survey()
    assert {series[at] for at in dropped} == {
        "female_survey_biomass",
        "male_survey_biomass",
        "survey_lengths",
    }
    assert all(observed.places(at) for at in dropped)
    lost = objective(model, inputs.start) - objective(
        observed.refit_without(dropped, inputs.start).model, inputs.start
    )
    assert lost == pytest.approx(model.observation_terms(values)[dropped].sum())


def test_the_profile_of_bmsy_is_that_of_the_capacity_which_is_twice_it(production):
    model = gmacs_py.read(production)
    derived, direct = (model.profile(name, jobs=1) for name in ("bmsy", "capacity"))
    limits = [x.tables["profile_interval"][["lower", "upper"]].iloc[0] for x in (derived, direct)]
    assert derived.complete and (2 * limits[0]).tolist() == pytest.approx(
        limits[1].tolist(), rel=0.01
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_point_of_the_ofls_profile_is_the_constrained_minimum(production):
    def misfit(x):
        residuals = np.log(INDEX["observed"] / biomass_of(x[0], 1000 * x[1])[: len(CATCH)])
        return np.sum((residuals - residuals.mean()) ** 2) / (2 * SD**2)

    held = {"type": "eq", "fun": lambda x: x[0] / 2 * biomass_of(x[0], 1000 * x[1])[-1] / 110 - 1}
    free, fixed = (
        minimize(misfit, [0.4, 1], method="SLSQP", constraints=x, tol=1e-10).fun for x in ((), held)
    )
    tables = gmacs_py.read(production).profile("ofl", [110], jobs=1).tables
    rise = tables["profile"]["objective"][0] - tables["profile_interval"]["objective"][0]
    assert tables["profile"]["ofl"][0] == pytest.approx(110, rel=2e-4)
    assert rise == pytest.approx(fixed - free, abs=0.005)


def test_chosen_values_find_an_interval_far_from_a_fixed_value(production):
    model = gmacs_py.read(production)
    fixed = model.with_parameter("growth_rate", value=0.15, phase=-1)
    near, far = (
        each.profile("growth_rate", jobs=1, search="off").tables for each in (model, fixed)
    )
    for end in ("lower", "upper"):
        assert far["profile_interval"][end][0] == pytest.approx(
            near["profile_interval"][end][0], rel=0.03
        )


@pytest.mark.parametrize(("name", "values"), [("status", None), ("ofl", [0, 100])])
def test_a_quantity_that_cannot_be_profiled_is_refused(production, name, values):
    with pytest.raises(gmacs_py.InputError, match="above 0"):
        gmacs_py.read(production).profile(name, values, jobs=1)


def test_dropping_the_last_survey(production):
    model = gmacs_py.read(production)
    fits = model.retro(peels=1, drop_last_survey=True, jobs=1).tables["retro_last_survey"]
    assert fits["ofl"].tolist() == pytest.approx(
        [ofl_of(model), ofl_of(without_line(production, 22))], rel=1e-5
    )


def test_the_correlations_and_weakest_direction_are_those_of_the_hessian(production):
    model = gmacs_py.read(production)
    results = model.fit()
    x = model.with_values(results).start
    steps = np.diag(1e-5 * x)
    hessian = np.array([model.gradient(x + h) - model.gradient(x - h) for h in steps]) / (
        2e-5 * x[:, None]
    )
    covariance, names = np.linalg.inv(hessian), model.parameters["name"].tolist()
    for row in results.table("correlations").to_dict("records"):
        one, other = names.index(row["name"]), names.index(row["other_name"])
        expected = covariance[one, other] / np.sqrt(covariance[one, one] * covariance[other, other])
        assert row["correlation"] == pytest.approx(expected, abs=1e-3)
    scale = hessian.diagonal() ** -0.5
    weakest = np.linalg.eigvalsh(hessian * np.outer(scale, scale))[0]
    found = results.estimability()
    assert found.tables["weak_directions"]["curvature"][0] == pytest.approx(weakest, rel=0.01)
    assert f"{found.tables['correlations']['correlation'][0]:+.3f}" in found.verdict
    with pytest.raises(gmacs_py.InputError, match="needs the Hessian"):
        model.evaluate().estimability()


def test_effects_rank_a_rescaled_series_and_a_new_observation(production):
    earlier, data = (
        without_line(production, 22),
        pd.read_csv(production / "indices.csv", comment="#"),
    )
    data["observed"] *= 2
    data.to_csv(production / "indices.csv", index=False)
    later = gmacs_py.read(production)
    findings = gmacs_py.diff(earlier, later, effects=True, jobs=1)
    changes, whole = findings.tables["changes"], ofl_of(later)
    effects = changes.groupby("change")["ofl_change"].unique()
    without_new = ofl_of(without_line(production, len(data) + 1))
    assert effects["added"] == pytest.approx([whole / without_new - 1], abs=1e-4)
    # The new observation is in the new unit too, and goes back with its series.
    original = ofl_of(gmacs_py.read(EXAMPLE))
    assert effects["changed"] == pytest.approx([whole / original - 1], abs=1e-4)
    assert "rescaled by 2 " in findings.verdict and not findings.complete


@pytest.fixture(scope="module")
def last_year(tmp_path_factory):
    folder = Path(shutil.copytree(EXAMPLES / "king_crab", tmp_path_factory.mktemp("a") / "stock"))
    gmacs_py.read(folder).fit(hessian=False, search="off").save(folder)
    return folder


@pytest.mark.parametrize(
    ("data", "column", "factor", "codes"),
    [
        ("indices", "observed", 1, set()),
        ("indices", "observed", 10, {"new-data-surprise"}),
        ("indices", "cv", 0.1, {"new-data-surprise"}),
        ("compositions", "year", 0, {"survey-half-added"}),
    ],
)
def test_new_data_are_set_beside_last_years_model(last_year, tmp_path, data, column, factor, codes):
    folder = Path(shutil.copytree(EXAMPLES / "king_crab", tmp_path / "stock"))
    path = folder / f"next_year_{data}.csv"
    if factor:
        rows = pd.read_csv(path, comment="#")
        rows.assign(**{column: rows[column] * factor}).to_csv(path, index=False)
    inputs = inputs_of(gmacs_py.read(folder / "next_year.toml"))
    if not factor:
        inputs = changed(inputs, [Drop(data, {"year": inputs.model.years[-1] + 1})])
    checked = started_from(inputs, last_year)
    assert {each.code for each in checked.warnings} - {x.code for x in inputs.warnings} == codes
    assert "The earlier model forecasts" in "".join(checked.remarks)


@pytest.mark.parametrize("name", ["survey", pytest.param("age_size", marks=pytest.mark.slow)])
def test_a_surprise_is_warned_of_in_a_model_toml_too(name, tmp_path):
    folder = Path(shutil.copytree(EXAMPLES / name, tmp_path / name))
    gmacs_py.read(folder).fit(hessian=False, search="off").save(folder)
    inputs = inputs_of(gmacs_py.read(folder / "next_year.toml"))
    checked = started_from(inputs, folder)
    assert "The earlier model forecasts" in "".join(checked.remarks)
    assert checked.warnings == inputs.warnings
    rows = pd.read_csv(io.StringIO(checked.attachments["new_data_check.csv"])).dropna(
        subset="forecast"
    )
    assert list(rows["forecast"]) == pytest.approx(list(rows["observed"]), rel=0.5)
    wrong = changed(inputs, [Scale("indices", "observed", 10, {"year": inputs.model.years[-1]})])
    assert "new-data-surprise" in {each.code for each in started_from(wrong, folder).warnings}


def test_a_rescaled_series_is_warned_of(last_year):
    inputs = inputs_of(gmacs_py.read(last_year))
    scaled = changed(inputs, [Scale("indices", "observed", 2.2, {"series": 1})])
    (warning,) = (
        x for x in started_from(scaled, last_year).warnings if x.code == "series-rescaled"
    )
    assert "2.2 times" in warning.message


@pytest.mark.slow
def test_the_commands_leave_their_figures_in_the_report(production):
    earlier = inputs_of(without_line(production, 22)).folder
    common = [str(production), "--jobs", "1"]
    assert main(["run", *common]) == main(["influence", *common]) == 0
    assert main(["profile", *common, "--parameter", "ofl"]) == 0
    assert main(["retro", *common, "--peels", "1", "--drop-last-survey"]) == 0
    assert main(["diff", str(earlier), *common, "--effects", "--out", str(production)]) == 1
    assert "cannot be shown" not in gmacs_py.report(production, jobs=1).read_text("utf-8")
    for name in ("influence", "effects", "profile", "correlations", "retro-last-survey"):
        assert (production / "report_figures" / f"{name}-1.png").is_file()
