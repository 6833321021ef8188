"""Two expansions of the incomplete gamma function, which run both compiled and as plain Python."""

import math

PRECISION, MOST_TERMS = 3e-16, 100_000


def lower_series(x: float, shape: float) -> tuple[float, float]:
    """The sum over n of x^n / (shape ... (shape + n)), and its derivative in the shape."""
    term = total = harmonic = 1 / shape
    slope = -term * harmonic
    for n in range(1, MOST_TERMS):
        inverse = 1 / (shape + n)
        term, harmonic = term * (x * inverse), harmonic + inverse
        total, slope = total + term, slope - term * harmonic
        if term < 0.1 * PRECISION * total:
            return total, slope
    return math.nan, math.nan


def upper_fraction(x: float, shape: float) -> tuple[float, float]:
    """Legendre's continued fraction, summed by its increments, and its derivative in the shape."""
    denominator = x + 1 - shape
    total = increment = ratio = 1 / denominator
    slope = increment_slope = ratio_slope = ratio * ratio
    for n in range(1, MOST_TERMS):
        numerator, denominator = n * (shape - n), denominator + 2
        part, part_slope = numerator * ratio, n * ratio + numerator * ratio_slope
        ratio = 1 / (denominator + part)
        ratio_slope = (1 - part_slope) * ratio * ratio
        factor, factor_slope = -part * ratio, -part_slope * ratio - part * ratio_slope
        increment_slope = increment_slope * factor + increment * factor_slope
        increment *= factor
        total, slope = total + increment, slope + increment_slope
        if abs(increment) + abs(increment_slope) < PRECISION * total:
            return total, slope
    return math.nan, math.nan


def incomplete_gamma(x: float, shape: float) -> tuple[float, float]:
    """P(shape, x) and its derivative in the shape, in plain Python. Both must be above zero."""
    above, log_x = x > shape + 1, math.log(x)
    factor = math.exp(shape * log_x - x - math.lgamma(shape))
    total, slope = upper_fraction(x, shape) if above else lower_series(x, shape)
    # The digamma function, by its recurrence and then Stirling's series.
    far = shape + 50
    digamma = math.log(far) - 1 / (2 * far) - 1 / (12 * far**2) + 1 / (120 * far**4)
    digamma -= 1 / (252 * far**6) + sum(1 / (shape + n) for n in range(50))
    tail, tail_slope = factor * total, factor * (slope + total * (log_x - digamma))
    return (1 - tail, -tail_slope) if above else (tail, tail_slope)
