"""The sampler against distributions with known moments, and its checks against known chains."""

import subprocess
import sys
import warnings
from dataclasses import replace

import autograd.numpy as anp
import numpy as np
import pytest
from autograd import value_and_grad
from scipy.stats import skew as skewness

from gmacs_py.engine.estimation import sampling, sampling_steps
from gmacs_py.engine.estimation.sampling import Chain, Moves, advance, first_chain
from gmacs_py.engine.estimation.sampling_checks import (
    bulk_sample_size,
    r_hat,
    scale_reduction,
    tail_sample_size,
)
from gmacs_py.engine.estimation.sampling_scale import (
    SamplingScale,
    fitted_scale,
    modes_and_root,
    refitted_root,
)
from gmacs_py.engine.estimation.sampling_skew import Skew, fitted_skew
from gmacs_py.engine.estimation.sampling_steps import Length

COVARIANCE = np.array([[100.0, 0.095], [0.095, 1e-4]])  # correlation 0.95
PRECISION = np.linalg.inv(COVARIANCE)
# A correlated normal pair, beta(2, 5), an exponential with its mode on its bound, and a uniform.
LOWER, UPPER = np.array([-np.inf, -5, 0, 1, -2]), np.array([np.inf, 5, 1, np.inf, 4])
MODE = np.array([3, 1, 0.2, 1, 0.0])
MEANS = np.array([3, 1, 2 / 7, 1.25, 1])
DEVIATIONS = np.sqrt([100, 1e-4, 10 / 392, 1 / 16, 3])
SKEW = Skew(np.array([0, 0, 0.3, -0.4, 0.2]), MODE, DEVIATIONS)


def known(x):
    away = x[:2] - MODE[:2]
    normal = anp.dot(away, anp.dot(PRECISION, away)) / 2
    return normal - anp.log(x[2]) - 4 * anp.log(1 - x[2]) + 4 * x[3]


def prepared(skew):
    scale, root = fitted_scale(value_and_grad(known), MODE, LOWER, UPPER)
    scale = replace(scale, skew=skew)
    energy = scale.energy(known, MODE)
    return scale, energy, *modes_and_root(energy, scale, [MODE], root)


@pytest.fixture(params=["nutpie", "mici"])
def each_sampler(request, monkeypatch):
    if request.param == "mici":
        monkeypatch.setattr(sampling, "transitions", sampling_steps.by_mici)
    elif sampling_steps._sampler() is not sampling_steps.by_nutpie:
        pytest.skip("nutpie is not installed")


@pytest.mark.slow
@pytest.mark.parametrize("length", [Length(10), Length(5, False)])
def test_draws_have_the_known_moments(each_sampler, length):
    (scale, energy, modes, root), random = prepared(SKEW), np.random.default_rng(1)
    moves, chain = Moves(root, 10, modes), first_chain(energy, modes[0], root, random)
    chain = advance(energy, moves, chain, 100, random, acceptance=0.9).end
    stretch = advance(energy, replace(moves, **length._asdict()), chain, 1500, random)
    draws = scale.parameters(stretch.positions)[0]
    errors = DEVIATIONS / np.sqrt([bulk_sample_size(each[None]) for each in draws.T])
    assert (errors < 0.06 * DEVIATIONS).all()
    assert (np.abs(draws.mean(axis=0) - MEANS) < 4 * errors).all()
    assert draws.std(axis=0) == pytest.approx(DEVIATIONS, rel=0.12)
    assert np.corrcoef(draws[:, :2].T)[0, 1] == pytest.approx(0.95, abs=0.015)
    assert ((draws >= LOWER) & (draws <= UPPER)).all()
    assert not stretch.divergent.any()


def test_the_metric_and_the_step_size_are_those_given(each_sampler):
    """On a standard normal every coordinate then turns back together, after a time of pi."""
    deviations = np.logspace(-3, 3, 200)
    start = deviations * np.random.default_rng(6).normal(size=200)

    def energy(x):
        return np.sum((x / deviations) ** 2) / 2, x / deviations**2

    for count in (1, 20):
        made = sampling.transitions(energy, np.diag(deviations), start, 0.3, count, Length(10), 1)
        assert made.steps.tolist() == [15] * count and len(made.positions) == count
    assert made.acceptance.mean() > 0.8
    made = sampling.transitions(energy, np.diag(deviations), start, 0.3, 3, Length(6, False), 1)
    assert made.steps.tolist() == [63] * 3


def test_the_first_metric_is_the_fitted_covariance():
    root = prepared(Skew.none(5))[-1]
    assert (root @ root.T)[:2, :2] == pytest.approx(COVARIANCE, rel=1e-4)


def test_the_refitted_metric_of_a_normal_is_its_covariance():
    draws = np.random.default_rng(7).multivariate_normal([3, 1], COVARIANCE, 20_000)
    root = refitted_root(np.diag(DEVIATIONS[:2]), draws, (draws - [3, 1]) @ PRECISION)
    assert root @ root.T == pytest.approx(COVARIANCE, rel=0.02)


def test_the_energy_has_the_jacobian_and_its_gradient():
    scale = SamplingScale(LOWER, UPPER, np.full(5, 0.4), SKEW)
    energy, steps, gaps = scale.energy(known, MODE), 1e-6 * np.eye(5), []
    for at in MODE + np.random.default_rng(2).normal(size=(3, 5)) * [1, 0.003, 1, 1, 3]:
        slopes = [(energy(at + step)[0] - energy(at - step)[0]) / 2e-6 for step in steps]
        assert energy(at)[1] == pytest.approx(slopes, rel=1e-5, abs=1e-6)
        x, term = scale.parameters(at)
        assert energy(at)[0] == pytest.approx(known(x) + term)
        jacobian = scale.parameters(at + steps)[0] - scale.parameters(at - steps)[0]
        gaps.append(term + np.linalg.slogdet(jacobian)[1])
    assert np.ptp(gaps) < 1e-5


def test_a_gradient_is_carried_to_another_skew():
    other = replace(SKEW, strength=np.array([0.5, -0.2, 0, 0.6, -0.7]))
    old, new = (SamplingScale(LOWER, UPPER, np.ones(5), each) for each in (other, SKEW))
    at = MODE + DEVIATIONS
    position, gradient = SKEW.from_other(other, at, old.energy(known, MODE)(at)[1])
    assert new.parameters(position)[0] == pytest.approx(old.parameters(at)[0])
    assert gradient == pytest.approx(new.energy(known, MODE)(position)[1])


def test_the_skew_is_taken_out_where_it_is_allowed():
    random = np.random.default_rng(8)
    tailed = np.log(random.exponential(size=(4000, 2)))  # its skewness is -1.14
    draws = np.column_stack([random.normal(size=4000), tailed])
    skew = fitted_skew(draws, np.array([True, True, False]))
    assert np.flatnonzero(skew.strength).tolist() == [1]
    assert abs(skewness(skew.removed(draws)[:, 1])) < 0.25


def test_a_wall_in_the_density_shows_as_divergences(each_sampler):
    def walled(z):
        return (z @ z / 2, z) if z[0] < 0.5 else (np.inf, np.full(1, np.nan))

    moves, chain = Moves(np.eye(1), 5, np.zeros((1, 1))), Chain(np.zeros(1), 0.5)
    stretch = advance(walled, moves, chain, 50, np.random.default_rng(3))
    assert stretch.divergent.any()
    assert (stretch.positions < 0.5).all()


@pytest.mark.slow
def test_jumps_give_each_part_of_a_mixture_its_weight():
    """Three normals, 30 SDs apart. The widest has the lowest peak, and half of the weight."""
    weights, widths = np.array([0.2, 0.3, 0.5]), np.array([0.8, 1.0, 1.4])
    centres = 30 * np.eye(3)

    def energy(x):
        pulls = (x - centres) / widths[:, None] ** 2
        logs = np.log(weights / widths**3) - np.sum(pulls * (x - centres), axis=1) / 2
        total = np.logaddexp.reduce(logs)
        return -total, np.exp(logs - total) @ pulls

    def shares(modes, iterations):
        moves, random = Moves(np.eye(3), 5, modes), np.random.default_rng(9)
        stretch = advance(energy, moves, Chain(centres[0], 0.7), iterations, random)
        return np.bincount(stretch.positions.argmax(axis=1), minlength=3) / iterations

    assert shares(centres[:1], 200).tolist() == [1, 0, 0]
    assert shares(centres, 3000) == pytest.approx(weights, abs=0.06)


@pytest.mark.parametrize("correlation", [0.0, 0.9])
def test_the_checks_are_those_of_arviz(correlation):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        arviz = pytest.importorskip("arviz")
    draws = np.random.default_rng(10).normal(size=(4, 1000))
    for at in range(1, 1000):
        draws[:, at] += correlation * draws[:, at - 1]
    draws = np.exp(draws + 0.1 * np.eye(4, 1)).round(3)  # skewed, shifted, and with ties
    assert r_hat(draws) == pytest.approx(arviz.rhat(draws), rel=1e-9)
    assert bulk_sample_size(draws) == pytest.approx(arviz.ess(draws, method="bulk"), rel=0.02)
    tail = arviz.ess(draws, method="tail", prob=(0.05, 0.95))
    assert tail_sample_size(draws) == pytest.approx(tail, rel=0.02)


def test_scale_reduction_by_hand():
    # W = 1, the means 2 and 4 have variance 2, so R-hat^2 = 2/3 + 2.
    assert scale_reduction(np.array([[1.0, 2, 3], [3, 4, 5]])) == pytest.approx(np.sqrt(8 / 3))


def test_r_hat_sees_shifts_spreads_and_trends():
    draws = np.random.default_rng(4).normal(size=(4, 1000))
    assert r_hat(draws) < 1.005
    odd_one = np.array([[1], [0], [0], [0]])
    for unmixed in (draws + odd_one, draws * (1 + 2 * odd_one), draws + np.linspace(0, 2, 1000)):
        assert r_hat(unmixed) > 1.05
    assert np.isnan(r_hat(np.ones((4, 100))))


@pytest.mark.parametrize("correlation", [0.0, 0.8, -0.3])
def test_effective_sample_size_of_an_autoregression(correlation):
    draws = np.random.default_rng(5).normal(size=(4, 5000))
    for at in range(1, 5000):
        draws[:, at] += correlation * draws[:, at - 1]
    expected = draws.size * (1 - correlation) / (1 + correlation)
    assert bulk_sample_size(draws) == pytest.approx(expected, rel=0.15)
    if not correlation:
        assert tail_sample_size(draws) == pytest.approx(expected, rel=0.15)


@pytest.mark.slow
def test_nutpie_is_imported_without_arviz_and_can_still_reach_it():
    pytest.importorskip("nutpie")
    code = (
        "import sys; from gmacs_py.engine.estimation import sampling_steps as steps;"
        "assert steps._sampler() is steps.by_nutpie and 'arviz' not in sys.modules;"
        "assert sys.modules['nutpie.sample'].arviz.from_dict is sys.modules['arviz'].from_dict"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
