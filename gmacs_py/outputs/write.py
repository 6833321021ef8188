"""Writes a run's files."""

from __future__ import annotations

from pathlib import Path

from gmacs_py.outputs.parameter_file import parameter_text
from gmacs_py.outputs.results import Results

COMPONENTS = {
    "Catch_data": "catch",
    "Index_data": "indices",
    "Size_data": "compositions",
    "Stock_recruitment": "recruitment",
    "Tagging_data": "tagging",
    "Growth_data": "increments",
    "Penalties": "penalties",
    "Priors": "priors",
    "Initial_size_structure": "initial_sizes",
    "Positive_growth_penalty": "positive_growth",
}


def write_results(results: Results, folder: Path) -> None:
    dimensions, evaluation = results.assessment.dimensions, results.evaluation
    lines = ["Likelihoods_by_type: list"]
    lines += [
        f"{title}: {getattr(evaluation.components, name):.8f}" for title, name in COMPONENTS.items()
    ]
    lines += [f"Total: {evaluation.components.total:.8f}", ">EOL<"]
    numbers = evaluation.stock.numbers_through_next_year(dimensions.reporting_season).sum(
        axis=(2, 3)
    )
    for sex, title in enumerate(("males", "females")[: dimensions.sexes]):
        lines += [
            f"N({title}): dataframe",
            "Year " + " ".join(map(str, range(1, dimensions.classes + 1))),
        ]
        for year, row in enumerate(numbers[:, sex], dimensions.first_year):
            lines.append(f"{year}  " + " ".join(f"{value:.8f}" for value in row))
        lines.append(">EOD<")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "Gmacsall.out").write_text("\n".join(lines) + "\n", encoding="utf-8")
    par = parameter_text(results.assessment.parameters, results.fit)
    (folder / "gmacs.par").write_text(par, encoding="utf-8")
