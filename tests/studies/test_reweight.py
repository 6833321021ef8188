"""Weights that do not settle."""

import re

import numpy as np
import pytest

import gmacs_py
from gmacs_py.cli.main import main
from gmacs_py.models.gmacs.loading import load
from gmacs_py.studies import reweight
from tests.helpers.tiny_model import Tiny


@pytest.fixture(autouse=True)
def unrendered(monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


@pytest.mark.slow
def test_a_weight_that_runs_away_is_named_and_left_as_it_was(king_crab, capsys):
    assert main(["reweight", str(king_crab / "model.ctl"), "--search", "off"]) == 0
    assert "Composition 3 keeps its weight: it ran away" in capsys.readouterr().out
    written = load(king_crab / "model_reweighted.ctl").assessment.controls.compositions
    assert [each.sample_size_factor for each in written] == pytest.approx([3.2, 2.05, 1], rel=0.02)


@pytest.fixture
def tripling(monkeypatch, tmp_path):
    """A model whose only composition always asks for three times its weight."""

    def suggested(model, *_):
        return np.array([3.0 * model.assessment.controls.compositions[0].sample_size_factor])

    monkeypatch.setattr(reweight, "_suggested", suggested)
    return ["reweight", str(Tiny().write(tmp_path)), "--maxfn", "0"]


def test_no_control_file_is_left_if_every_weight_runs_away(tripling, tmp_path, capsys):
    (tmp_path / "tiny_reweighted.ctl").write_text("an earlier run's")
    assert main(tripling) == 3
    assert re.search("ran away, to 81 by step 3.*No control file", capsys.readouterr().out, re.S)
    assert not list(tmp_path.glob("tiny_reweighted*"))


def test_weights_that_are_cut_short_are_marked(tripling, tmp_path):
    assert main([*tripling, "--iterations", "1"]) == 3
    control = tmp_path / "tiny_reweighted.ctl"
    assert control.read_text().startswith("# NOT SETTLED")
    assert load(control).assessment.controls.compositions[0].sample_size_factor == 3


def test_a_reweighted_scenario_is_another_scenario(tripling, tmp_path):
    (tmp_path / "s.toml").write_text('base = "."\nreference_points.abc_share = 0.5\n')
    out = tmp_path / "some" / "where"
    arguments = ["reweight", str(tmp_path / "s.toml"), *tripling[2:], "--out", str(out)]
    assert main([*arguments, "--iterations", "1"]) == 3
    assert 'base = "../../s.toml"' in (out / "s_reweighted.toml").read_text()
    settings = gmacs_py.read(out / "s_reweighted.toml", pin=out / "s_reweighted.pin").settings
    assert [each["lambda"] for each in settings["compositions"].values()] == [3]
    assert settings["reference_points"]["abc_share"] == 0.5
