"""An age-size model as read from its files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

from gmacs_py.engine.parameters.table import ParameterTable, Role
from gmacs_py.fisheries.stock_model import Weight
from gmacs_py.fisheries.toml_inputs import AsRead, TomlInputs
from gmacs_py.models.age_size.files.data_files import data_text
from gmacs_py.models.age_size.files.model_file import read_model
from gmacs_py.models.age_size.model import AgeSizeModel
from gmacs_py.models.age_size.report import MODEL, AgeSizeReport
from gmacs_py.models.age_size.specification import DATA_FILES, Specification
from gmacs_py.models.age_size.weights import weights_by_name
from gmacs_py.support.errors import InputError
from gmacs_py.support.lists import spans

SIGMA_BOUNDS = (0.01, 5.0)  # of a sigma that model.toml fixes, once --random estimates it
STRUCTURES = {"age-size": "age and size", "age": "age only", "size": "size only"}


@dataclass(frozen=True, eq=False, kw_only=True)
class AgeSizeInputs(TomlInputs):
    kind: ClassVar[str] = MODEL
    report_type = AgeSizeReport
    optional_data: ClassVar = DATA_FILES

    @classmethod
    def read(cls, path: Path) -> AsRead:
        specification, data_files = read_model(path)
        return AgeSizeModel(specification), data_files, specification.warnings

    def data_text(self, model: AgeSizeModel, name: str) -> str:
        return data_text(model.specification, name)

    @property
    def specification(self) -> Specification:
        return self.model.specification

    @property
    def read_as(self) -> str:
        return f"{self.kind}, structured by {STRUCTURES[self.specification.structure]}"

    def inventory(self) -> str:
        specification = self.specification
        lines = [
            f"Years {specification.first_year} to {specification.last_year}. "
            f"Sexes: {', '.join(specification.sexes)}. "
            f"Platoons: {len(specification.platoon_shares)}. "
            f"Ages: {specification.ages}. Size classes: {len(specification.midpoints)}."
        ]
        for position, fleet in enumerate(specification.fleets):
            lines.append(f"{fleet.name} ({f'F by {fleet.fishing}' if fleet.fishing else 'survey'})")
            for name, data in specification.data.items():
                if years := data.year[data.fleet == position].tolist():
                    lines.append(f"  {name.replace('_', ' ')}: {len(years)}, in {spans(years)}")
        return "\n".join((*lines, super().inventory()))

    def altered_settings(self, model: AgeSizeModel) -> dict[tuple[str, ...], Any]:
        advice = model.specification.advice
        return {
            ("advice", "tier"): advice.tier,
            ("advice", "recruitment_years"): list(advice.recruitment_years),
        }

    def series_weights(self, data: str) -> dict[str, Weight | None]:
        return weights_by_name(self.specification, data)

    def with_tier(self, tier: int) -> AgeSizeInputs:
        advice = replace(self.specification.advice, tier=tier)
        return self.with_model(AgeSizeModel(replace(self.specification, advice=advice)))

    def with_random(self, processes: Sequence[str]) -> AgeSizeInputs:
        """The recruitment deviations become random effects, and their sigma is estimated."""
        for process in set(processes) - {"recruitment"}:
            reason = "only its recruitment has annual deviations"
            raise self.unsupported(f"--random {process}", reason)
        table, recruitment = self.parameters, self.specification.recruitment
        if not processes or table.having(Role.RANDOM_EFFECT).any():
            return self
        changed = {
            name: replace(table[name], role=Role.RANDOM_EFFECT)
            for name in recruitment.deviations.values()
            if table[name].estimated
        }
        if not changed:
            raise InputError("--random recruitment needs recruitment deviations that are estimated")
        sigma, warnings = table[recruitment.sigma], self.warnings
        if not sigma.estimated:
            # A pin's value for sigma is now only a starting value, which needs no warning.
            warnings = tuple(each for each in warnings if each.places != (sigma.location,))
            lower, upper = SIGMA_BOUNDS
            sigma = replace(sigma, lower=lower, upper=upper, phase=table.last_phase)
        # The role holds sigma during the penalised fit that comes first, whatever its scale.
        changed[sigma.name] = replace(sigma, role=Role.LOG_SD)
        remark = (
            f"Random effects on recruitment: the fit is a marginal one, and estimates {sigma.name}."
        )
        table = ParameterTable(tuple(changed.get(each.name, each) for each in table))
        return replace(
            self.with_parameters(table), remarks=(*self.remarks, remark), warnings=warnings
        )
