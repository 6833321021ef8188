"""Posterior draws that were made for another model."""

import shutil
from dataclasses import replace

import pytest

import gmacs_py
from gmacs_py.api.model import inputs_of
from gmacs_py.cli.main import main
from gmacs_py.cli.project import carry_out
from gmacs_py.fisheries.files.draw_checks import draw_warnings
from gmacs_py.fisheries.files.draws import psv_bytes, read_draws
from gmacs_py.models.gmacs.loading import load
from gmacs_py.support.errors import InputError
from tests.helpers.tiny_model import Mortality, Par, Survey, Tiny

FREE_M, FREE_Q = [Mortality(Par(0.2, 1, (0.1, 0.3)))], [Survey(catchability=Par(1.0, 1, (0.5, 2)))]
SAMPLED = Tiny(mortality=FREE_M)


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    folder = SAMPLED.write(tmp_path_factory.mktemp("sampled"))
    flags = "--chains 1 --draws 2 --warmup 10 --depth 2 --jobs 1 --search off"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
        assert main(["mcmc", str(folder), *flags.split()]) == 0
    return folder


@pytest.fixture
def project(tmp_path, capsys):
    def projected(model, psv, code=0):
        assert main(["project", str(model.write(tmp_path / "model")), "--psv", str(psv)]) == code
        return capsys.readouterr().err

    return projected


def test_a_models_own_draws_raise_no_doubt(sampled, project, tmp_path):
    for psv in (sampled / "gmacs.psv", shutil.copy(sampled / "gmacs.psv", tmp_path)):
        assert "this model's draws" not in project(SAMPLED, psv)


def test_draws_of_as_many_other_parameters_are_refused(sampled, project):
    said = project(Tiny(surveys=FREE_Q), sampled / "gmacs.psv", 2)
    assert "it has M_pars_est[1] where this model estimates survey_q[1]" in said


def test_draws_from_other_data_are_doubted(sampled, project):
    said = project(replace(SAMPLED, surveys=[Survey(cv=0.3)]), sampled / "gmacs.psv")
    assert "the data, settings or fixed values have changed" in said


def test_strict_projects_no_doubted_draws(sampled, tmp_path, capsys):
    folder = replace(SAMPLED, surveys=[Survey(cv=0.3)]).write(tmp_path)
    inputs = replace(load(folder), strict=True)
    with pytest.raises(InputError, match="nothing was projected"):
        carry_out(inputs, folder, sampled / "gmacs.psv", 1)
    assert "have changed" in capsys.readouterr().err


def test_draws_without_their_tables_are_judged_by_the_model(sampled, project, tmp_path):
    psv, table = tmp_path / "gmacs.psv", SAMPLED.assessment().parameters
    shutil.copy(sampled / "gmacs.psv", psv)
    assert "lie outside their bounds" in project(Tiny(surveys=FREE_Q), psv)
    draw = table.start[table.active()]
    draw[0] = 19
    psv.write_bytes(psv_bytes(draw[None]))
    assert "above that of the starting values" in project(SAMPLED, psv)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_draws_with_centred_deviations_raise_no_doubt(snow_crab):
    """The sampler's objective has a penalty on their mean, which the saved draws do not have."""
    model = gmacs_py.read(snow_crab).with_settings({"recruitment.male_share_logits.phase": 2})
    inputs = inputs_of(model)
    assert any(each.centred and each.estimated for each in inputs.parameters)
    model.mcmc(chains=1, draws=2, warmup=10, depth=2, jobs=1, search="off").save(snow_crab)
    draws = read_draws(snow_crab / "gmacs.psv", inputs.parameters, inputs.start)
    assert not draw_warnings(snow_crab / "gmacs.psv", inputs.model, draws, inputs.start)
