"""Each primitive's value, and its derivative against finite differences."""

import math

import autograd
import autograd.numpy as anp
import numpy as np
import pytest
from autograd import grad
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

from gmacs_py.engine.autodiff import special
from gmacs_py.engine.autodiff.indexing import Index, accumulate, take
from gmacs_py.engine.autodiff.recurrence import recurrence
from gmacs_py.engine.autodiff.replay import jacobian, record_gradient
from gmacs_py.engine.autodiff.spline import spline
from tests.helpers.finite_differences import slopes

pytestmark = pytest.mark.usefixtures("either_replay")


def check_derivative(function, x):
    """Of a weighted sum of the results: by autograd, and by a replay recorded elsewhere."""
    x = np.array(x, float)
    weights = np.random.default_rng(0).uniform(0.5, 1.5, np.shape(function(x)))

    def total(x):
        return anp.sum(weights * function(x))

    expected = slopes(total, x)
    assert_allclose(grad(total)(x), expected, rtol=1e-6, atol=1e-7)
    assert_allclose(record_gradient(total, 0.9 * x)(x)[1], expected, rtol=1e-6, atol=1e-7)


def test_special_values():
    # At 61 the excess is 1, so the factor is (1 + 2) / (1 + 1).
    limited = special.bounded_exp(np.array([1.0, 61.0, -61.0]))
    assert_allclose(limited, [math.e, 1.5 * math.exp(60), math.exp(-60) / 1.5])
    assert_allclose(special.logistic(np.log([1.0, 3.0])), [1 / 2, 3 / 4])
    assert_allclose(special.mean_survival(np.array([math.log(2), 1e-10])), [0.5 / math.log(2), 1])
    assert_allclose(special.log_gamma(np.array([5.0])), math.log(4 * 3 * 2))
    # With a shape of 2, P(x) = 1 - (1 + x) exp(-x).
    assert_allclose(special.gamma_cdf(np.array([3.0]), np.array([2.0])), 1 - 4 * math.exp(-3))
    computed = special.normal_cdf(np.array([-1.959964, 0.0, 1.959964]))
    assert_allclose(computed, [0.025, 0.5, 0.975], atol=1e-7)
    value, penalty = special.kept_positive(np.array([3.0, -1.0]), 1.0)
    assert_allclose([*value, penalty], [3, 1 / (2 + 1), 0.01 * 2**2])


DERIVATIVES = {
    "bounded_exp": (special.bounded_exp, [-2, 0.5, 3]),
    "bounded_exp, levelling": (lambda x: anp.log(special.bounded_exp(x)), [-62, 1, 61, 65]),
    "logistic": (special.logistic, [-70, -1, 2, 70]),
    "mean_survival": (special.mean_survival, [1e-4, 0.3, 12]),
    "log_gamma": (special.log_gamma, [0.2, 1.5, 30]),
    "gamma_cdf by x": (lambda x: special.gamma_cdf(x, np.array([0.5, 3, 60])), [0.3, 4, 55]),
    "gamma_cdf by shape": (lambda x: special.gamma_cdf(np.array([0, 0.3, 55]), x), [2, 0.5, 60]),
    "normal_cdf": (special.normal_cdf, [-3, -0.2, 0.4, 2]),
    "kept_positive": (lambda x: special.kept_positive(x, 1.0)[0], [-1, 0.5, 1.05]),
    "kept_positive's penalty": (lambda x: special.kept_positive(x, 1.0)[1], [-1, 0.5, 1.05]),
}


@pytest.mark.parametrize("name", DERIVATIVES)
def test_special_derivatives(name):
    check_derivative(*DERIVATIVES[name])


@pytest.mark.parametrize("positions", [[0, 1, 2], [2, 0], [1, 1, 0, 1], [[0, 2], [2, 2]], []])
@pytest.mark.parametrize("trailing", [(), (2, 3)])
def test_take_and_accumulate(positions, trailing):
    random, index, at = np.random.default_rng(1), Index(positions, 3), np.array(positions, int)
    array, rows = random.normal(size=(3, *trailing)), random.normal(size=(*at.shape, *trailing))
    summed = np.zeros(array.shape)
    np.add.at(summed, at, rows)
    assert_allclose(take(array, index), array[at])
    assert_allclose(accumulate(rows, index), summed)
    check_derivative(lambda x: take(x, index) ** 2, array)
    check_derivative(lambda x: accumulate(x, index) ** 2, rows)


def test_spline_is_a_clamped_cubic():
    knots, heights = np.array([[1.0, 2.5, 3.2, 6.0]]), np.array([[0.3, -1.0, 0.5, 2.0]])
    points = np.linspace(0, 7, 9)
    expected = CubicSpline(knots[0], heights[0], bc_type="clamped")(points)
    assert_allclose(spline(knots, heights, points)[0], expected)
    check_derivative(lambda x: spline(x, heights, points), knots)
    check_derivative(lambda x: spline(knots, x, points), heights)


PATTERN = np.array([0, 1, 1, 0])


def recurrence_arguments(blocks, groups, cells=3):
    state, steps = (blocks, groups, cells), len(PATTERN)
    mixing = (steps, blocks, groups, 2 * groups, cells)
    shapes = [state, *[(steps, *state)] * 3, (2, blocks, cells, cells), mixing]
    random = np.random.default_rng(2)
    return [random.uniform(0.1, 0.6, shape) for shape in shapes]


@pytest.mark.parametrize(("blocks", "groups"), [(1, 1), (2, 2), (1, 4)])
def test_recurrence_follows_its_definition(blocks, groups):
    state, carry, inflow, share, matrices, mixing = arguments = recurrence_arguments(blocks, groups)
    for step, computed in enumerate(recurrence(*arguments, PATTERN)):
        before = state * carry[step] + inflow[step]
        both = np.concatenate(((before * share[step]) @ matrices[PATTERN[step]], before), axis=1)
        state = (mixing[step] * both[:, None]).sum(axis=2)
        assert_allclose(computed, state)


@pytest.mark.parametrize("at", range(6))
@pytest.mark.parametrize(("blocks", "groups"), [(1, 1), (2, 2)])
def test_recurrence_derivative(blocks, groups, at):
    given = recurrence_arguments(blocks, groups)
    check_derivative(lambda x: recurrence(*given[:at], x, *given[at + 1 :], PATTERN), given[at])


@pytest.mark.parametrize(("blocks", "groups"), [(1, 1), (2, 2)])
def test_a_jacobian_through_the_recurrence(blocks, groups):
    given = recurrence_arguments(blocks, groups)

    def last_state(scales):
        scaled = [each * scales[at] for at, each in enumerate(given)]
        return recurrence(*scaled, PATTERN)[-1].reshape(-1)

    expected = autograd.jacobian(last_state)(np.ones(6))
    assert_allclose(jacobian(last_state, np.ones(6))[1], expected, rtol=1e-12)


def test_recurrence_refuses_shapes_that_do_not_fit():
    initial, carry, *others = recurrence_arguments(2, 2)
    with pytest.raises(ValueError, match="needs the shapes"):
        recurrence(initial[:1], carry, *others, PATTERN)
    with pytest.raises(ValueError, match="a matrix for each pattern"):
        recurrence(initial, carry, *others, PATTERN + 1)


def test_a_few_gamma_probabilities_are_those_of_many():
    """Few are computed in plain Python, and many by scipy."""
    shape = np.exp(np.random.default_rng(1).uniform(-3, 7, 200))
    x = shape * np.exp(np.random.default_rng(2).normal(size=200) / np.sqrt(1 + shape))
    cdf = special.gamma_cdf(x, shape)
    slopes = special.gamma_cdf_shape_slope(x, shape, cdf)
    for part in np.split(np.arange(200), 20):
        assert_allclose(special.gamma_cdf(x[part], shape[part]), cdf[part], 1e-11)
        own = special.gamma_cdf_shape_slope(x[part], shape[part], cdf[part])
        assert_allclose(own, slopes[part], 1e-8, 1e-11)
