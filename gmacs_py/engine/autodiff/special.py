"""Special functions, in ADMB's form wherever that changes a result."""

from __future__ import annotations

import math
from functools import reduce

import autograd.numpy as anp
import numpy as np
import scipy  # it imports scipy.special only when that is first used
from autograd.extend import defvjp, primitive

from gmacs_py.engine.autodiff.compiled.codes import (
    EXPONENT_LIMIT,
    NORMAL_PEAK,
    NORMAL_TAIL,
    NORMAL_TAIL_SCALE,
)
from gmacs_py.engine.autodiff.compiled.expansions import incomplete_gamma
from gmacs_py.engine.autodiff.first_order import derivative_of
from gmacs_py.support.arrays import Floats, Traced

HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)
FEW_VALUES, FEW_EXPANSIONS = 500, 40
_incomplete_gamma = np.vectorize(incomplete_gamma, [float, float])


def _is_within_limit(x: Floats) -> bool:
    return np.maximum.reduce(np.abs(x), axis=None, initial=0.0) <= EXPONENT_LIMIT


@primitive
def bounded_exp(x: Floats) -> Floats:
    """ADMB's mfexp: exp(x) up to |x| = 60, then levelling off at twice or half its value there."""
    if _is_within_limit(x):
        return np.exp(x)
    inner = np.minimum(np.maximum(x, -EXPONENT_LIMIT), EXPONENT_LIMIT)
    above, below = np.maximum(x - inner, 0), np.maximum(inner - x, 0)
    return np.exp(inner) * ((1 + 2 * above) * (1 + below) / ((1 + above) * (1 + 2 * below)))


@derivative_of("bounded_exp")
def bounded_exp_slope(x: Floats, value: Floats) -> Floats:
    if _is_within_limit(x):
        return value
    excess = np.maximum(np.abs(x) - EXPONENT_LIMIT, 0)
    return value / ((1 + 2 * excess) * (1 + excess))


defvjp(bounded_exp, lambda value, x: lambda adjoint: adjoint * bounded_exp_slope(x, value))


def logistic(x: Traced) -> Traced:
    return 1 / (1 + bounded_exp(-x))


@primitive
def mean_survival(total_mortality: Floats) -> Floats:
    """(1 - exp(-Z)) / Z: the share of a cohort alive, averaged over a season."""
    negative = -total_mortality
    return np.expm1(negative) / negative


# The derivative is (exp(-Z) - value) / Z, and exp(-Z) = 1 - Z * value.
defvjp(
    mean_survival,
    lambda value, total_mortality: (
        lambda adjoint: adjoint * ((1 - value) / total_mortality - value)
    ),
)


def _are_few(most: int, *arguments: Floats) -> bool:
    """Importing scipy.special for a few ordinary values would take a tenth of a small run."""
    return all(np.size(x) <= most and np.all((x > 0) & (x < 1e6)) for x in arguments)


@primitive
def log_gamma(x: Floats) -> Floats:
    if _are_few(FEW_VALUES, x):
        return np.vectorize(math.lgamma, [float])(x)[()]
    return scipy.special.gammaln(x)


digamma = derivative_of("log_gamma")(lambda x: scipy.special.psi(x))
defvjp(log_gamma, lambda _, x: lambda adjoint: adjoint * digamma(x))


@primitive
def gamma_cdf(x: Floats, shape: Floats) -> Floats:
    """The regularised lower incomplete gamma function, for arguments of one array shape."""
    if _are_few(FEW_EXPANSIONS, x, shape):
        return _incomplete_gamma(x, shape)[0][()]
    return scipy.special.gammainc(shape, x)


@derivative_of("gamma_cdf")
def gamma_density(x: Floats, shape: Floats) -> Floats:
    positive = np.maximum(x, np.finfo(float).tiny)
    return np.exp((shape - 1) * np.log(positive) - x - log_gamma(shape)) * (x > 0)


@derivative_of("gamma_cdf")
def gamma_cdf_shape_slope(x: Floats, shape: Floats, value: Floats) -> Floats:
    """For many values, a central difference of five points, which is good to about 1e-12."""
    if _are_few(FEW_EXPANSIONS, x, shape):
        return _incomplete_gamma(x, shape)[1][()]
    slope, changing = np.zeros(np.shape(value)), value != 1
    x, shape = np.asarray(x)[changing], np.asarray(shape)[changing]
    step = 5e-4 * np.minimum(shape, np.sqrt(shape))
    cdf = scipy.special.gammainc(shape + np.array([[-2], [-1], [1], [2]]) * step, x)
    slope[changing] = (8 * (cdf[2] - cdf[1]) - (cdf[3] - cdf[0])) / (12 * step)
    return slope


defvjp(
    gamma_cdf,
    lambda _, x, shape: lambda adjoint: adjoint * gamma_density(x, shape),
    lambda value, x, shape: lambda adjoint: adjoint * gamma_cdf_shape_slope(x, shape, value),
)

_TAIL = np.array(NORMAL_TAIL)
_TAIL_SLOPE = np.polyder(_TAIL)


def _polynomial(coefficients: Floats, x: Floats) -> Floats:
    return reduce(lambda total, coefficient: total * x + coefficient, coefficients.tolist())


@primitive
def normal_cdf(x: Floats) -> Floats:
    tail = (
        NORMAL_PEAK
        * np.exp(-0.5 * x * x)
        * _polynomial(_TAIL, 1 / (1 + NORMAL_TAIL_SCALE * np.abs(x)))
    )
    return np.where(x >= 0, 1 - tail, tail)


@derivative_of("normal_cdf")
def normal_cdf_slope(x: Floats) -> Floats:
    distance = np.abs(x)
    u = 1 / (1 + NORMAL_TAIL_SCALE * distance)
    factor = distance * _polynomial(_TAIL, u) + NORMAL_TAIL_SCALE * u * u * _polynomial(
        _TAIL_SLOPE, u
    )
    return NORMAL_PEAK * np.exp(-0.5 * x * x) * factor


defvjp(normal_cdf, lambda _, x: lambda adjoint: adjoint * normal_cdf_slope(x))


def kept_positive(x: Traced, floor: float) -> tuple[Traced, Traced]:
    """ADMB's posfun: floor / (2 - x / floor) below the floor, and a penalty for being there."""
    shortfall = anp.where(x < floor, floor - x, 0.0)
    value = x + shortfall + (floor / (1 + shortfall / floor) - floor)
    return value, 0.01 * anp.sum(anp.square(shortfall))
