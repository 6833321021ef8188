"""Named rules for the equations that differ between GMACS versions. Defaults are the newest."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rules:
    # Molt and maturity "by class" give every class the first parameter.
    by_class_uses_first_parameter: bool = True
    # A negative lambda counts both sexes fully in the stock-recruit curve's unfished biomass.
    negative_lambda_counts_both_sexes: bool = True
