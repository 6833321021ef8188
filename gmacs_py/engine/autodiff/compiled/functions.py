"""The functions of `autodiff/special.py` for single numbers, to be compiled into the kernels.

The C library's exp and log take one number at a time. These have no branches, so the compiler does
several at once, and the machine code needs no library. Both are accurate to about the last bit.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numba import njit

from gmacs_py.engine.autodiff.compiled.codes import (
    EXPONENT_LIMIT,
    NORMAL_PEAK,
    NORMAL_TAIL,
    NORMAL_TAIL_SCALE,
)
from gmacs_py.engine.autodiff.compiled.expansions import lower_series, upper_fraction

OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
compiled: Any = njit(fastmath={"contract"}, **OPTIONS)
inlined: Any = njit(fastmath={"contract"}, forceinline=True, **OPTIONS)

# log 2 in two parts, of which the first times any exponent is exact.
LOG_TWO, LOG_TWO_REST = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds a number to an integer, and leaves that integer in the lowest bits.
ROUNDER = 1.5 * 2.0**52
ROUNDER_BITS, ROOT_HALF_BITS = np.array([ROUNDER, math.sqrt(0.5)]).view(np.int64).tolist()
STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
STIRLING_FROM = 10.0


def _polynomial(coefficients: Iterable[float]) -> Callable[[float], float]:
    """Highest power first. Horner's rule without a loop, which would count as a branch."""
    *higher, last = map(float, coefficients)
    if not higher:
        return inlined(lambda _: last)
    rest = _polynomial(higher)
    return inlined(lambda x: rest(x) * x + last)


_exp_series = _polynomial(1 / math.factorial(power) for power in range(13, 1, -1))
_log_series = _polynomial(2 / power for power in range(21, 1, -2))
_stirling = _polynomial(STIRLING)
_stirling_slope = _polynomial(STIRLING * np.arange(13, 0, -2))
_tail = _polynomial(NORMAL_TAIL)
_tail_slope = _polynomial(np.polyder(NORMAL_TAIL))


@inlined
def _clipped(x: float, low: float, high: float) -> float:
    """NaN stays NaN."""
    x = low if x < low else x
    return high if x > high else x


@inlined
def _exp_parts(x: float) -> tuple[float, float, float]:
    """With x = k log 2 + r: exp(r) - 1, and two factors of 2^k, which alone could overflow."""
    x = _clipped(x, -746.0, 710.0)
    rounded = x * (1 / math.log(2)) + ROUNDER
    k = rounded - ROUNDER
    r = (x - k * LOG_TWO) - k * LOG_TWO_REST
    exponents = np.float64(rounded).view(np.int64) - ROUNDER_BITS + 2 * 1023
    half = exponents >> 1
    return (
        r + r * r * _exp_series(r),
        np.int64(half << 52).view(np.float64),
        np.int64((exponents - half) << 52).view(np.float64),
    )


@inlined
def exp(x: float, _: float = 0.0) -> float:
    excess, one, other = _exp_parts(x)
    return (excess * one + one) * other


@inlined
def log(x: float, _: float = 0.0) -> float:
    """With x = 2^k (1 + f) and s = f / (2 + f), this is k log 2 + 2 artanh(s)."""
    subnormal = x < 2.0**-1022
    bits = np.float64(x * 2.0**54 if subnormal else x).view(np.int64)
    exponent = (bits - ROOT_HALF_BITS) >> 52
    f = np.int64(bits - (exponent << 52)).view(np.float64) - 1
    k = np.int64(exponent + ROUNDER_BITS).view(np.float64) - ROUNDER - (54.0 if subnormal else 0.0)
    s = f / (2 + f)
    rest = s * s * _log_series(s * s)
    value: float = k * LOG_TWO + (f - s * (f - rest) + k * LOG_TWO_REST)
    value = value if x < np.inf else x
    value = -np.inf if x == 0 else value
    return np.nan if x < 0 else value


@inlined
def bounded_exp(x: float, _: float) -> float:
    inner = _clipped(x, -EXPONENT_LIMIT, EXPONENT_LIMIT)
    excess = abs(x - inner)
    once, twice = 1 + excess, 1 + 2 * excess
    return exp(inner) * ((twice if x > 0 else once) / (once if x > 0 else twice))


@inlined
def bounded_exp_slope(x: float, value: float) -> float:
    excess = abs(x - _clipped(x, -EXPONENT_LIMIT, EXPONENT_LIMIT))
    return value / ((1 + 2 * excess) * (1 + excess))


@inlined
def mean_survival(total_mortality: float, _: float) -> float:
    excess, one, other = _exp_parts(-total_mortality)
    power = one * other
    return (power * excess + (power - 1)) / -total_mortality


@inlined
def normal_cdf(x: float, _: float) -> float:
    u = 1 / (1 + NORMAL_TAIL_SCALE * abs(x))
    tail = NORMAL_PEAK * exp(-0.5 * x * x) * _tail(u)
    return 1 - tail if x >= 0 else tail


@inlined
def normal_cdf_slope(x: float, _: float) -> float:
    u = 1 / (1 + NORMAL_TAIL_SCALE * abs(x))
    factor = abs(x) * _tail(u) + NORMAL_TAIL_SCALE * u * u * _tail_slope(u)
    return NORMAL_PEAK * exp(-0.5 * x * x) * factor


@compiled
def log_gamma(x: float, _: float = 0.0) -> float:
    """Stirling's series, after Gamma(x) = Gamma(x + 1) / x has brought x into its range."""
    if not -100 < x < np.inf:
        return x if x > 0 else np.nan
    product = 1.0
    while x < STIRLING_FROM:
        product, x = product * x, x + 1
    series = _stirling(1 / (x * x)) / x
    value = (x - 0.5) * log(x) - x + 0.5 * math.log(2 * math.pi) + series
    return value if product == 1 else value - log(abs(product))


@compiled
def digamma(x: float, _: float = 0.0) -> float:
    if not x > -100:
        return np.nan
    shift = 0.0
    while x < STIRLING_FROM:
        shift, x = shift + 1 / x, x + 1
    square = 1 / (x * x)
    return log(x) - 0.5 / x - square * _stirling_slope(square) - shift


@compiled
def gamma_density(x: float, shape: float) -> float:
    return 0.0 if x <= 0 else exp((shape - 1) * log(x) - x - log_gamma(shape))


_lower_series, _upper_fraction = inlined(lower_series), inlined(upper_fraction)


@inlined
def _incomplete_gamma(x: float, shape: float) -> tuple[float, float]:
    """P(shape, x) and its derivative in the shape, by whichever expansion converges quickly."""
    if not (x >= 0 and shape >= 0 and x + shape > 0):
        return np.nan, np.nan
    above = x > shape + 1
    log_x = log(x)
    factor = exp(shape * log_x - x - log_gamma(shape))
    if not factor > (1e-18 if above else 0.0):
        return (1.0 if x > shape else 0.0), 0.0
    total, slope = _upper_fraction(x, shape) if above else _lower_series(x, shape)
    tail, tail_slope = factor * total, factor * (slope + total * (log_x - digamma(shape)))
    return (1 - tail, -tail_slope) if above else (tail, tail_slope)


@compiled
def gamma_cdf(x: float, shape: float) -> float:
    return _incomplete_gamma(x, shape)[0]


@compiled
def gamma_cdf_shape_slope(x: float, shape: float) -> float:
    return _incomplete_gamma(x, shape)[1]
