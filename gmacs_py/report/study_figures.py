"""The figures of the diagnostics, drawn from their tables alone."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, NullFormatter

from gmacs_py.fisheries.results.diagnosis import COMPONENT_PREFIX
from gmacs_py.fisheries.results.fit_summary import COMPONENTS
from gmacs_py.fisheries.stock_model import SERIES
from gmacs_py.report import drawing
from gmacs_py.report.content import CaptionedTable, Item, Picture
from gmacs_py.report.drawing import BLUE, VERMILION
from gmacs_py.report.labels import YEAR, Labels, unit_of
from gmacs_py.report.wording import number, parameter_name, sentence, words

RECENT_YEARS = 12  # in the second panel of a bridge
LEAST_CHANGE = 0.01  # of a component that a profile draws


def jitter(labels: Labels, fits: pd.DataFrame, optima: pd.DataFrame) -> Iterator[Item]:
    figure, (by_run, *others) = drawing.panels(4)
    lowest = (optima if len(optima) else fits)["objective"].min()
    fits = fits.assign(height=fits["objective"] - lowest)
    jittered = fits["run"] > 0
    kinds: list[tuple[str, pd.DataFrame, dict]] = [
        ("Converged", fits[jittered & fits["converged"]], {"color": BLUE, "alpha": 0.6}),
        ("Not converged", fits[jittered & ~fits["converged"]], {"color": VERMILION, "marker": "x"}),
        ("Without jitter", fits[~jittered], {"color": "black", "marker": "+", "s": 90}),
    ]
    height = "Objective above the lowest"
    for label, rows, look in kinds:
        if len(rows):
            by_run.scatter(rows["run"], rows["height"], label=label, **look)
    top = max(1.0, 1.5 * fits["height"].fillna(0).max())
    bottom = min(-0.1, 1.5 * fits["height"].fillna(0).min())
    by_run.set_yscale("symlog", linthresh=1)
    by_run.yaxis.set_major_formatter(drawing.tick)
    by_run.set(xlabel="Run", ylabel=height, ylim=(bottom, top))
    drawing.whole_numbers(by_run)
    for axes, name in zip(others, ("biomass", "bmsy", "ofl"), strict=True):
        for label, rows, look in kinds:
            shown = rows[rows["converged"]]
            axes.scatter(shown["height"], shown[name], gid=label, **look)
        axes.set_xscale("symlog", linthresh=1)
        axes.xaxis.set_major_formatter(drawing.tick)
        axes.set_xlim(bottom, top)
        drawing.label(axes, height, labels.title(name))
        # Left alone, the axis would magnify the rounding error within one optimum.
        if optima[name].notna().any() and optima[name].max() > 0:
            axes.set_ylim(0.97 * optima[name].min(), 1.03 * optima[name].max())
    drawing.legend(figure, least=1)
    share = f"{optima['share'].iloc[0]:.0%}" if len(optima) else "none"
    caption = (
        "Jitter: fits from perturbed starting values, and the advice at each optimum. Of "
        f"{jittered.sum()} runs, {share} reached the lowest optimum."
    )
    yield Picture("jitter", figure, caption)


def bridge(labels: Labels, steps: pd.DataFrame, series: pd.DataFrame) -> Iterator[Item]:
    figure, (whole, recent) = drawing.panels(2, height=2.8)
    biomass, last = series[series["quantity"] == "biomass"], len(steps) - 1
    names = [
        drawing.text(row["step"])
        + " (B)" * (at == last)
        + " (not converged)" * (not row["converged"])
        for at, row in enumerate(steps.to_dict("records"))
    ]
    colours = ["0.45", *(drawing.line_style(at)["color"] for at in range(last - 1)), "black"]
    since = biomass["year"].max() - RECENT_YEARS
    for axes, first, title in ((whole, -np.inf, "All years"), (recent, since, "Recent years")):
        for at, (step, name) in enumerate(zip(steps["step"], names, strict=True)):
            rows = biomass[(biomass["step"] == step) & (biomass["year"] > first)]
            line: dict = {"lw": 2.5} if at == 0 else {"lw": 1, "ls": "--" if at == last else "-"}
            line |= {"color": colours[at], "marker": "o", "markevery": [-1] if len(rows) else None}
            axes.plot(rows["year"], rows["value"], label=name, **line)
        drawing.label(axes, labels.year_axis, labels.title("biomass"), title)
    drawing.from_zero(whole)
    drawing.legend(figure)
    at_each = (
        "at each step from an earlier model (A) to this one (B). Each step adds one kind of change."
    )
    yield Picture("bridge", figure, f"{labels.biomass} {at_each}")

    figure, panels = drawing.panels(4, height=0.7 + 0.24 * len(steps))
    for axes, quantity in zip(panels, ("biomass", "bmsy", "stock_status", "ofl"), strict=True):
        wrapped = [textwrap.fill(name, 24) for name in names]
        bars = axes.barh(wrapped, steps[quantity].fillna(0), color=colours, height=0.6)
        axes.bar_label(bars, [number(value, 3) for value in steps[quantity]], padding=3)
        axes.margins(x=0.25)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.locator_params("x", nbins=3)
        axes.xaxis.set_major_formatter(drawing.tick)
        axes.set_xlabel(drawing.text(labels.title(quantity)))
    caption = f"The last year's {labels.noun}, and the advice, {at_each}"
    yield Picture("bridge-advice", figure, caption)


def profile(labels: Labels, fits: pd.DataFrame, interval: pd.DataFrame) -> Iterator[Item]:
    figure, (total, parts) = drawing.panels(2, height=2.8)
    (subject,) = interval["parameter"]
    is_derived = subject in ("ofl", "biomass", "bmsy", "stock_status")
    if is_derived:
        factor = labels.factor(unit_of(subject))
        fits = fits.assign(value=factor * fits["value"])
        interval = interval.assign(**{end: factor * interval[end] for end in ("lower", "upper")})
    (lowest,) = interval.to_dict("records")
    good, bad = fits[fits["converged"]], fits[~fits["converged"]]
    heights = fits["objective"] - lowest["objective"]
    total.plot(good["value"], heights[good.index], "o-", color="black", label="Total")
    if len(bad):
        total.plot(bad["value"], heights[bad.index], "x", color=VERMILION, label="Not converged")
    name = f"Limit of the {lowest['level'] * 100:g}% interval"
    total.axhline(lowest["rise"], color="0.4", ls="--", label=name)
    for end in interval[["lower", "upper"]].iloc[0].dropna():
        total.axvline(end, color="0.4", ls=":")
    terms = [name for name in fits if name.startswith(COMPONENT_PREFIX)]
    changing = [name for name in terms if good[name].max() - good[name].min() > LEAST_CHANGE]
    for at, term in enumerate(changing):
        name = term.removeprefix(COMPONENT_PREFIX)
        look = drawing.line_style(at, markersize=3, label=sentence(COMPONENTS.get(name, name)))
        parts.plot(good["value"], good[term] - good[term].min(), **look)
    fixed = labels.title(subject) if is_derived else parameter_name(lowest["label"])
    drawing.label(total, fixed, "Change in the objective")
    drawing.label(parts, fixed, "Change in each component")
    for axes in (total, parts):
        axes.locator_params("x", nbins=5)
    drawing.legend(figure)
    caption = (
        f"Likelihood profile: the change in the objective and in its components when this is "
        f"fixed at each of several values: {fixed}."
    )
    yield Picture("profile", figure, caption)

    figure, panels = drawing.panels(2)
    for axes, name in zip(panels, ("biomass", "ofl"), strict=True):
        axes.plot(good["value"], good[name], "o-", color=BLUE)
        drawing.label(axes, fixed, labels.title(name))
        axes.locator_params("x", nbins=5)
    caption = f"The last year's {labels.noun} and the OFL along the likelihood profile of: {fixed}."
    yield Picture("profile-advice", figure, caption)


def reweight(labels: Labels, steps: pd.DataFrame) -> Iterator[Item]:
    figure, panels = drawing.panels(3, columns=3)
    weights, *others = panels
    for at, (series, own) in enumerate(steps.groupby("composition")):
        label = drawing.text(f"{series}: {words(own['fleet'].iloc[0])}")
        weights.plot(own["step"], own["weight"], label=label, **drawing.line_style(at))
    weights.set(ylabel="Multiplier of the sample sizes", yscale="log")
    weights.yaxis.set_major_formatter(drawing.tick)
    # Ticks within decades vanish altogether from an axis that spans many.
    narrow = steps["weight"].max() < 100 * steps["weight"].min()
    weights.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,)))
    weights.yaxis.set_minor_formatter(NullFormatter())
    fits = steps[steps["converged"]].drop_duplicates("step")
    for axes, name in zip(others, ("biomass", "ofl"), strict=True):
        axes.plot(fits["step"], fits[name], "o-", color="black")
        axes.set_ylabel(drawing.text(labels.title(name)))
    for axes in panels:
        axes.set_xlabel("Step")
        drawing.whole_numbers(axes)
    drawing.legend(figure, least=1)
    caption = "The weight of each series of compositions, and the advice, at each reweighting."
    yield Picture("reweight", figure, caption)


def simulate(labels: Labels, draws: pd.DataFrame) -> Iterator[Item]:
    alpha = max(0.05, 0.7 / max(draws["replicate"].nunique(), 1) ** 0.5)
    for name, groups in drawing.pages("simulate", draws.groupby("index"), 8):
        figure, panels = drawing.panels(len(groups))
        for axes, (_, own) in zip(panels, groups, strict=True):
            real, index = own[own["replicate"] == own["replicate"].min()], own["index"].iloc[0]
            axes.plot(own["year"], own["simulated"], ".", color=BLUE, alpha=alpha, gid="Simulated")
            axes.plot([], [], ".", color=BLUE, label="Simulated")
            axes.plot(real["year"], real["expected"], "_", color="black", mew=2, label="Expected")
            axes.plot(real["year"], real["observed"], "x", color=VERMILION, label="Observed")
            title = f"{index}: {words(own['fleet'].iloc[0])}"
            drawing.label(axes, YEAR, f"Index ({labels.index(index)[1]})", title)
            drawing.from_zero(axes)
        drawing.legend(figure)
        yield Picture(name, figure, "Indices simulated from the fit, beside the real ones.")


def selftest(labels: Labels, errors: pd.DataFrame, summary: pd.DataFrame) -> Iterator[Item]:
    figure, (*by_year, advice, coverage) = drawing.panels(4)
    titles = {"biomass": labels.biomass, "recruitment": "Recruitment"}
    for at, (axes, name) in enumerate(zip(by_year, SERIES, strict=True)):
        own = summary[summary["quantity"] == name]
        drawing.bands(axes, own, 100)
        axes.axhline(0, color="black", lw=0.8)
        drawing.label(axes, labels.year_axis, "Relative error (%)", titles[name])
        look = drawing.line_style(at + 1, markersize=3, label=titles[name])
        coverage.plot(own["year"], 100 * own["coverage"], **look)
    own = summary[summary["quantity"] == "ofl"]
    coverage.plot(own["year"], 100 * own["coverage"], "D", color="black", label="OFL")
    coverage.axhline(95, color="black", ls="--", lw=0.8)
    coverage.set_ylim(0, 103)
    drawing.label(coverage, labels.year_axis, "Coverage of the 95% intervals (%)")
    values = 100 * errors.loc[errors["quantity"] == "ofl", "relative_error"]
    drawing.histogram(advice, values, "Relative error of the OFL (%)", "Replicates")
    advice.axvline(0, color="black", lw=0.8)
    drawing.legend(figure)
    caption = (
        f"Self-test: the errors of fits to {errors['replicate'].nunique()} data sets that were "
        "simulated from the model, and how often their intervals held the true value."
    )
    yield Picture("selftest", figure, caption)


def mcmc(
    labels: Labels, draws: pd.DataFrame, summary: pd.DataFrame, series: pd.DataFrame
) -> Iterator[Item]:
    figure, (axes,) = drawing.panels(1, height=2.4)
    for at, (chain, own) in enumerate(draws.groupby("chain")):
        colour = drawing.line_style(at)["color"]
        axes.plot(own["draw"], own["objective"], lw=0.5, color=colour, label=f"Chain {chain}")
    if len(divergent := draws[draws["divergences"] > 0]):
        axes.plot(divergent["draw"], divergent["objective"], "kx", label="Divergence")
    largest = f"The largest R-hat is {summary['r_hat'].max():.3f}"
    drawing.label(axes, "Draw", "Objective", largest)
    drawing.legend(figure)
    yield Picture("mcmc", figure, f"The objective along each MCMC chain. {largest}.")

    figure, (axes,) = drawing.panels(1)
    own = series[series["quantity"] == "biomass"]
    drawing.bands(axes, own)
    axes.plot(own["year"], own["estimate"], "k--", lw=1, label="Best fit")
    drawing.label(axes, labels.year_axis, labels.title("biomass"))
    drawing.from_zero(axes)
    drawing.legend(figure)
    yield Picture("mcmc-biomass", figure, f"The posterior distribution of {labels.noun}, by MCMC.")
    yield from _posterior_advice(labels, draws, summary.set_index("quantity")["estimate"].dropna())


def _posterior_advice(labels: Labels, draws: pd.DataFrame, estimates: pd.Series) -> Iterator[Item]:
    coming, method = labels.coming_year, f"from {len(draws):,} MCMC draws"
    subjects = {
        "ofl": f"the OFL for {coming}",
        "projected_biomass": f"{labels.noun} in {coming}, {labels.projected_when}",
    }
    for name, subject in subjects.items():
        if draws[name].notna().any():
            figure, (axes,) = drawing.panels(1, height=2.6)
            drawing.histogram(axes, draws[name], labels.title(name), "Draws")
            if name in estimates:
                axes.axvline(estimates[name], color="black", ls="--", label="Best fit")
            drawing.legend(figure, least=1)
            low, median, high = map(number, draws[name].quantile([0.025, 0.5, 0.975]))
            caption = (
                f"The distribution of {subject}, {method}. The median is {median}, and the "
                f"central 95% is from {low} to {high} ({labels.weight})."
            )
            yield Picture(f"mcmc-{name.replace('_', '-')}", figure, caption)
    if len(status := np.sort(draws["stock_status"].dropna())):
        figure, (axes,) = drawing.panels(1, height=2.6)
        axes.step(status, np.arange(1, len(status) + 1) / len(status), where="post", color=BLUE)
        axes.axvline(0.5, color=VERMILION, ls=":", label="MSST (half of BMSY)")
        axes.axvline(1, color="black", ls="--", label="BMSY")
        drawing.label(axes, labels.title("stock_status"), "Cumulative probability")
        drawing.legend(figure)
        caption = (
            f"The cumulative probability of {labels.status} in {coming}, {labels.projected_when}, "
            f"{method}. It is below the MSST in {np.mean(status < 0.5):.1%} of them."
        )
        yield Picture("mcmc-status", figure, caption)
    advice = ("biomass", "bmsy", "projected_biomass", "stock_status", "ofl", "abc")
    yield CaptionedTable(
        f"The posterior distribution of the advice for {coming}, {method}.",
        ("Quantity", "Best fit", "Median", "2.5%", "97.5%"),
        [
            (
                labels.title(name),
                *map(number, (estimates.get(name), *draws[name].quantile([0.5, 0.025, 0.975]))),
            )
            for name in advice
            if draws[name].notna().any()
        ],
        name="posterior-advice",
    )
