"""Weights, peels, tiers and random effects of the age-size and status quo models."""

import numpy as np
import pytest

import gmacs_py
from gmacs_py.api.model import inputs_of
from gmacs_py.api.reading import read_inputs
from gmacs_py.cli.main import main
from gmacs_py.engine.parameters.values import Values
from gmacs_py.fisheries.changes.steps import bridge_steps
from gmacs_py.models.status_quo import revisions
from tests.helpers import age_size_model, status_quo_files

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def age_size(tmp_path):
    return gmacs_py.read(age_size_model.write(tmp_path))


@pytest.fixture
def status_quo(tmp_path):
    return gmacs_py.read(status_quo_files.write(tmp_path))


def terms(model):
    inputs = inputs_of(model)
    return inputs.model.components(Values.constant(inputs.start), inputs.parameters.last_phase)


def derived(model, tier):
    inputs = inputs_of(model).with_tier(tier)
    return inputs.model.derived(Values.constant(inputs.start))


@pytest.mark.parametrize("kind", ["age_size", "status_quo"])
@pytest.mark.parametrize("data", ["catch", "indices", "compositions"])
def test_the_objective_is_linear_in_an_emphasis_which_replaces_an_earlier_one(kind, data, request):
    model = request.getfixturevalue(kind).with_weight(data, 1, emphasis=7)
    none, once, thrice = (terms(model.with_weight(data, 1, emphasis=x)) for x in (0, 1, 3))
    (name,) = (name for name in once if once[name] != none[name])
    assert thrice[name] - none[name] == pytest.approx(3 * (once[name] - none[name]))


def test_a_factor_divides_the_variance_of_an_index_and_multiplies_sample_sizes(age_size):
    changed = age_size.with_weight("indices", 1, factor=9).with_weight("indices", 1, factor=4)
    changed = changed.with_weight("compositions", 1, factor=0.5)
    before, after = (inputs_of(each).specification for each in (age_size, changed))
    assert after.totals["indices"].log_sd[0] == pytest.approx(
        before.totals["indices"].log_sd[0] / 2
    )
    sizes = (each.samples["size_compositions"].sample_size[0] for each in (before, after))
    assert next(sizes) / 2 == next(sizes)


def test_the_reweighted_files_of_an_age_size_model_give_its_last_fit(age_size, tmp_path):
    reweighted, findings = age_size.reweight(iterations=2, jobs=1, search="off")
    findings.save(tmp_path)
    steps = findings.tables["reweight"].set_index(["step", "composition"])
    assert steps["weight"][1].tolist() == pytest.approx(steps["suggested"][0].tolist(), rel=1e-4)
    written = gmacs_py.read(
        tmp_path / "model_reweighted.toml", pin=tmp_path / "model_reweighted.pin"
    )
    for model in (written, reweighted):
        assert sum(terms(model).values()) == pytest.approx(steps["objective"].iloc[-1], abs=1e-4)


def test_tier_4_has_the_mortality_of_mature_males_and_mean_biomass(age_size, status_quo):
    own = derived(age_size, 4)

    assert (own["fmsy"], own["bmsy"]) == pytest.approx((0.2, own["biomass"].mean()))
    own = derived(status_quo, 4)
    assert own["bmsy"] == pytest.approx(own["biomass"].mean())
    inputs = inputs_of(status_quo)
    (multiplier,) = inputs.start[inputs.parameters.positions(["Mmult"])]
    rate = multiplier * inputs.model.controls.natural_mortality[1, 1]
    status = own["stock_status"]
    assert own["fofl"] == pytest.approx(rate * min((status - 0.1) / 0.9, 1) * (status > 0.25))


def test_a_status_quo_peel_knows_nothing_of_later_years(tmp_path):
    data = read_inputs(status_quo_files.write(tmp_path)).model.data
    peel = revisions.peeled(data, 1)
    assert (peel.years[-1], peel.survey_lengths.years[-1]) == (2010, 2010)
    assert peel.retained_lengths.years[-1] == peel.trawl_lengths.years[-1] == 2009
    assert peel.retained_weight.tolist() == [*data.retained_weight[:-2], data.retained_weight[-3]]
    with pytest.raises(gmacs_py.InputError, match="experiment of 2010; this model allows 1"):
        revisions.peeled(data, 2)


def test_a_status_quo_peel_keeps_its_parameters_by_name(status_quo):
    whole = status_quo.with_parameter("rec_devf[3]", value=0.4)
    values = whole.with_end_year(2009).parameters.set_index("name")["value"]
    assert (values["rec_devf[3]"], len(values.filter(like="rec_devf"))) == (0.4, 21)


def test_random_recruitment_estimates_sigma_and_is_drawn_anew(age_size, tmp_path):
    assert main(["run", str(tmp_path), "--random", "recruitment", "--search", "off"]) == 0
    results = gmacs_py.load(tmp_path)
    assert "laplace" in results.table("objective")["component"].tolist()
    assert results.table("parameters").set_index("name")["estimated"]["recruitment.sigma"]
    inputs = inputs_of(
        age_size.with_random("recruitment").with_parameter("recruitment.sigma", value=0.3)
    )
    generator = np.random.default_rng(1)
    drawn = np.array([inputs.model.redrawn(inputs.start, generator) for _ in range(300)])
    moved = (drawn != inputs.start).all(axis=0)
    assert drawn[:, moved].std() == pytest.approx(0.3, rel=0.05)
    with pytest.raises(gmacs_py.InputError, match="only its recruitment has annual deviations"):
        age_size.with_random("mortality")


def ofl(model):
    inputs = inputs_of(model)
    return inputs.model.derived(Values.constant(inputs.start))["ofl"]


@pytest.mark.parametrize(
    "change",
    [
        lambda model: model.with_end_year(2003),
        lambda model: model.with_weight("indices", 1, emphasis=3, factor=2),
        lambda model: model.with_weight("compositions", 1, factor=0.3),
        lambda model: model.with_weight("catch", 1, emphasis=0.5).with_end_year(2004),
        lambda model: type(model)(inputs_of(model).with_tier(4), model._listener),
    ],
)
def test_a_change_by_name_keeps_a_peel_new_weights_and_the_tier(age_size, change):
    before = change(age_size)
    after = before.with_settings({"name": "Other"}).with_settings({"name": "Another"})
    assert sum(terms(after).values()) == pytest.approx(sum(terms(before).values()), rel=1e-10)
    assert ofl(after) == pytest.approx(ofl(before), rel=1e-10)
    assert gmacs_py.diff(before, after).tables["changes"]["what"].tolist() == ["name"]
    assert not gmacs_py.diff(age_size, before).complete


def test_a_weight_stays_with_its_series_when_an_earlier_one_is_dropped(tmp_path):
    males = age_size_model.DATA["size_compositions"]
    females = [(*row[:2], "female", *row[3:]) for row in males]
    model = gmacs_py.read(age_size_model.write(tmp_path, size_compositions=males + females))
    weighted_first = model.with_weight("compositions", 2, emphasis=5)
    one, other = (x.with_dropped("size_compositions", sex="male") for x in (weighted_first, model))
    assert terms(one) == pytest.approx(terms(other.with_weight("compositions", 1, emphasis=5)))
    with pytest.raises(gmacs_py.InputError, match="no weights by series"):
        gmacs_py.convert(one)
    with pytest.raises(gmacs_py.InputError, match="no weights by series"):
        model.with_settings({"series_weights.unknown.emphasis": 2})
    steps, _ = bridge_steps(inputs_of(model), inputs_of(weighted_first))
    assert [len(each.differences) for each in steps] == [1]


def test_a_table_that_the_base_lacks_can_be_added(age_size, tmp_path):
    fewer = age_size.with_dropped("indices")
    gmacs_py.convert(fewer).save(tmp_path / "fewer")
    assert not (tmp_path / "fewer" / "indices.csv").exists()
    gmacs_py.diff(tmp_path / "fewer", age_size, scenario=tmp_path / "back.toml")
    assert terms(gmacs_py.read(tmp_path / "back.toml")) == pytest.approx(terms(age_size))
