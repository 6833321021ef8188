"""What the draws say of the advice, whether the chains converged, and what to do if not."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from gmacs_py.engine.estimation.sampling_checks import (
    ENOUGH_DRAWS,
    MIXED_R_HAT,
    has_mixed,
    r_hat,
)
from gmacs_py.engine.parameters.table import Parameter
from gmacs_py.fisheries.results.diagnosis import Line
from gmacs_py.fisheries.stock_model import StockModel
from gmacs_py.studies.chains import Chains
from gmacs_py.support.arrays import Floats
from gmacs_py.support.lists import listed
from gmacs_py.support.warnings import ModelWarning

MOST_NAMED = 5  # parameters that have not converged
APART_R_HAT = 1.1  # above this, chains are in different places and not merely short
UNINFORMED_SHARE = 0.3  # of the range between the bounds, that the 95% interval covers

Watched = Mapping[tuple[str, str], Floats]  # (chain, draw), by name and label


def verdict_on(
    model: StockModel,
    draws: pd.DataFrame,
    summary: pd.DataFrame,
    watched: Watched,
    chains: Chains,
    starting_ofls: Floats,
) -> Iterator[Line]:
    summary = summary.set_index("quantity")
    summary["ess"] = summary[["bulk_ess", "tail_ess"]].min(axis=1)
    divergences, limited = draws["divergences"].sum(), draws["depth_limited"].sum()
    yield f"{len(draws)} draws in {draws['chain'].nunique()} chains; {divergences} divergences."
    if len(starting_ofls) > 1:
        yield (
            f"The chains started from {len(starting_ofls)} optima, and made "
            f"{draws['jumps'].sum()} jumps between them."
        )
    if summary["r_hat"].notna().any():
        yield (
            f"Largest R-hat {summary['r_hat'].max():.4f} ({summary['r_hat'].idxmax()}); least "
            f"effective sample size {summary['ess'].min():.0f} ({summary['ess'].idxmin()})."
        )
    titles = {"ofl": "OFL", "biomass": model.biomass_name, "stock_status": "Status (B/BMSY)"}
    for name, title in titles.items():
        row, missing = summary.loc[name], draws[name].isna()
        if not missing.any():
            checks = f" R-hat {row['r_hat']:.3f}, effective sample size {row['ess']:.0f}."
            yield f"{title}: {_interval(draws[name])}." + checks * bool(np.isfinite(row["r_hat"]))
        elif not missing.all():
            cause = f"{title} is undefined in {missing.sum()} draws."
            yield ModelWarning("draws-without-advice", cause)
        if name == "ofl" and row["r_hat"] >= MIXED_R_HAT and draws["chain"].nunique() > 1:
            yield _disagreement(draws, chains, starting_ofls)
    if draws["stock_status"].notna().all():
        yield f"Share of draws below half of BMSY: {(draws['stock_status'] < 0.5).mean():.3f}."
    if summary["r_hat"].max() < MIXED_R_HAT and summary["ess"].min() >= ENOUGH_DRAWS:
        yield "The chains have converged."
    else:
        yield _not_mixed(model, summary, watched, chains)
    if divergences:
        cause = (
            "divergences mean that part of the posterior may be missed. "
            f"Try an acceptance rate above {chains.settings.acceptance:g}."
        )
        yield ModelWarning("divergences", cause)
    if limited:
        yield f"{limited} trajectories stopped at the depth limit, which slows mixing."


def _interval(values: pd.Series) -> str:
    middle, low, high = np.quantile(values, [0.5, 0.025, 0.975])
    return f"median {middle:.5g}, 95% interval {low:.5g} to {high:.5g}"


def _disagreement(draws: pd.DataFrame, chains: Chains, starting_ofls: Floats) -> ModelWarning:
    lines = ["the chains disagree about the OFL, so do not quote that interval alone."]
    for chain, own in draws.groupby("chain")["ofl"]:
        origin = f", from an optimum with an OFL of {starting_ofls[chains.origins[chain]]:.5g}"
        lines.append(f"  Chain {chain}{origin * (len(starting_ofls) > 1)}: {_interval(own)}.")
    return ModelWarning("chains-not-mixed", "\n".join(lines))


def _not_mixed(
    model: StockModel, summary: pd.DataFrame, watched: Watched, chains: Chains
) -> ModelWarning:
    seconds = chains.settings.seconds
    when = f" within the time limit of {seconds:g} seconds" if chains.out_of_time else ""
    opening = (
        f"the chains have not mixed{when}. That needs every R-hat below {MIXED_R_HAT}, and "
        f"{ENOUGH_DRAWS} effective draws of everything."
    )
    advice = [watched[name, ""] for name in ("ofl", "biomass")]
    if all(np.isfinite(r_hat(each)) and has_mixed(each) for each in advice):
        opening += f" The OFL and {model.biomass_name} themselves meet that test."
    rows = summary.loc[[each.name for each in model.parameters if each.estimated]]
    rows = rows[(rows["r_hat"] >= MIXED_R_HAT) | (rows["ess"] < ENOUGH_DRAWS)]
    if len(rows):
        opening += f" It is failed by {len(rows)} of the parameters, and most by these:"
    by_remedy: dict[str, list[str]] = {}
    for name, row in rows.nsmallest(MOST_NAMED, "ess").iterrows():
        parameter = model.parameters[name]
        by_remedy.setdefault(_remedy(parameter, row), []).append(
            f"{name} ({parameter.label}; R-hat {row['r_hat']:.2f}, ESS {row['ess']:.0f})"
        )
    lines = [f"  {listed(names)}. {remedy}" for remedy, names in by_remedy.items()]
    more = "run the same command again" if chains.out_of_time else "ask for more --draws"
    closing = f"  To sample for longer, {more}. The command reuses the draws so far."
    return ModelWarning("chains-not-mixed", "\n".join([opening, *lines, closing]))


def _remedy(parameter: Parameter, row: pd.Series) -> str:
    if row["upper_95"] - row["lower_95"] > UNINFORMED_SHARE * (parameter.upper - parameter.lower):
        return (
            "The draws cover much of the range between the bounds, so the data say little. Fix the "
            "parameter, give it a prior, or narrow its bounds."
        )
    if row["r_hat"] > APART_R_HAT:
        return (
            "The chains stay at different values, as at separate optima. Look at the data that "
            "inform the parameter, and settle it by a prior or by fixing it, or run a scenario "
            "for each value."
        )
    return (
        "The chains move slowly, as in a long tail or along a curved ridge. A prior, or a stronger "
        "penalty on a deviation, shortens a tail; fixing one of its parameters removes a ridge."
    )
