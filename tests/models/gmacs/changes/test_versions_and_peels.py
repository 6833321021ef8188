"""A change of version keeps what the data say, and a peel says what it does to a window."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import gmacs_py
from gmacs_py.engine.parameters.values import Values
from gmacs_py.models.gmacs.assessment.retrospective import peeled
from gmacs_py.models.gmacs.conversion.restating import Restatement
from gmacs_py.models.gmacs.equations.model import PopulationModel
from gmacs_py.models.gmacs.files.versions import version_named
from gmacs_py.models.gmacs.loading import load
from tests.helpers.tiny_model import Composition, Par, Tiny

VERSIONS = ("2.20.15", "2.20.19", "2.20.22")  # one for each way of joining compositions


@pytest.mark.parametrize(("old", "new"), [*permutations(VERSIONS, 2)])
def test_joined_compositions_and_their_multiplier_keep_their_likelihood(old, new):
    males = Composition(observed=(5, 9, 4, 2), sample_size=80, multiplier=Par(0.8, 2))
    females = replace(males, sex=2, observed=(0.3, 0.2, 0.1, 0.05), sample_size=15, spliced=True)
    tiny = Tiny(sexes=2, compositions=[males, females]).assessment()
    assessment = replace(tiny, version=old, rules=version_named(old).rules)
    restated = Restatement(assessment, tiny.parameters.start, version_named(new))
    moved = replace(restated.assessment, rules=version_named(new).rules)
    before, after = (
        PopulationModel(each).evaluate(Values.constant(vector)).components.compositions
        for each, vector in ((assessment, tiny.parameters.start), (moved, restated.vector))
    )
    assert np.sum(after) == pytest.approx(np.sum(before), rel=1e-12)


def test_a_peel_that_leaves_one_year_of_a_window_names_its_line(king_crab):
    def lines(years):
        warnings = peeled(load(king_crab).assessment, years).warnings
        return [each.places[0].line for each in warnings if each.code == "peel-shrinks-years"]

    # Mean F is over 2011 to 2015. The windows that are one year already only move back.
    assert lines(3) == [] and lines(4) == lines(6) == [9]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_files_are_not_written_for_a_version_that_lacks_their_likelihood(king_crab):
    (king_crab / "s.toml").write_text(
        'base = "."\nversion = "2.20.15"\ncompositions.Pot.likelihood = "dirichlet_multinomial"\n'
    )
    with pytest.raises(gmacs_py.InputError, match=r"2\.20\.15 has no Dirichlet-multinomial"):
        gmacs_py.convert(king_crab / "s.toml")
    assert "2.20.34" in gmacs_py.convert(king_crab / "s.toml", to="2.20.34").verdict
