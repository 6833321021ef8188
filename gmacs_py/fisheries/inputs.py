"""A model as read from its files. Each kind of model extends this to get the verbs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from gmacs_py.engine.estimation.fit import FitSettings
from gmacs_py.engine.estimation.jittering import JitterRule
from gmacs_py.engine.parameters.table import ParameterTable
from gmacs_py.fisheries.changes.carrying import Carried, carried_by_label, estimates_of
from gmacs_py.fisheries.checks.parameters import pinned_value_warnings, prior_warnings
from gmacs_py.fisheries.files.pin import read_pin
from gmacs_py.fisheries.results.fitted import Fitted
from gmacs_py.fisheries.results.run_folder import RunFolder
from gmacs_py.fisheries.results.run_report import RunReport
from gmacs_py.fisheries.stock_model import StockModel
from gmacs_py.support.arrays import Floats
from gmacs_py.support.errors import InputError
from gmacs_py.support.warnings import ModelWarning, advice_first, unaccepted

if TYPE_CHECKING:
    from gmacs_py.fisheries.changes.description import Description
    from gmacs_py.fisheries.results.diagnosis import Simulation

CHANGED = ModelWarning(
    "changed-in-python",
    "The model was changed in Python, so its input files do not give these results.",
)
Inputs = TypeVar("Inputs", bound="ModelInputs")


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelInputs(ABC):
    kind: ClassVar[str]  # of model, for messages
    # Why a verb or flag cannot apply to this kind of model, where there is a particular reason.
    refusals: ClassVar[Mapping[str, str]] = {}
    report_type: ClassVar[type[RunReport]] = RunReport

    start: Floats  # every parameter's starting value
    pin: Path | None = None  # where those came from, if not the control file
    started_from: Path | None = None  # or the earlier model's results that they came from
    # By label, the estimates of those results if they are from a marginal fit.
    earlier_marginal_fit: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[ModelWarning, ...] = ()
    accepted: Mapping[str, str] = field(default_factory=dict)  # the assessor's reason, by code
    changed_in_python: bool = False  # so the files no longer give this model
    scenario: tuple[Path, ...] = ()  # the files of any scenario that changed it, its own first
    remarks: tuple[str, ...] = ()  # on what was done to the model since it was read
    attachments: Mapping[str, str] = field(default_factory=dict)  # files to save with the results
    verbose: bool = False
    strict: bool = False  # a command then treats any warning as an error
    settings: FitSettings = field(default_factory=FitSettings)

    @property
    @abstractmethod
    def model(self) -> StockModel: ...

    @property
    @abstractmethod
    def sources(self) -> Sequence[Path]:
        """The model's files, the control file first."""

    @property
    def open_warnings(self) -> list[ModelWarning]:
        """Those that are not accepted, and first those that bear on the advice."""
        return advice_first(unaccepted(self.warnings, self.accepted))

    @property
    def control(self) -> Path:
        """The file that the model goes by."""
        return (*self.scenario, *self.sources)[0]

    @property
    def folder(self) -> Path:
        """Where results go by default. A scenario's must not replace those of its base."""
        if self.scenario:
            return self.control.with_name(f"{self.control.stem}_results")
        return self.control.parent

    @property
    def paths(self) -> list[Path]:
        """What must never be overwritten."""
        return [*self.scenario, *self.sources, *filter(None, [self.pin])]

    @property
    def version(self) -> str:
        return self.kind

    @property
    def read_as(self) -> str:
        return self.kind

    @property
    def parameters(self) -> ParameterTable:
        return self.model.parameters

    @property
    def jitter_rule(self) -> JitterRule:
        return JitterRule(from_pin=bool(self.started_from))

    def provenance(self) -> list[str]:
        pinned = [f"Parameter values from {self.pin}."] if self.pin else []
        return [f"Read {self.control.name} as {self.read_as}.", *pinned, *self.remarks]

    def inventory(self) -> str:
        """What `check` says that the files hold."""
        table = self.parameters
        return f"Parameters: {len(table)}, of which {table.active().sum()} are estimated.\n"

    def run_folder(self, path: Path) -> RunFolder:
        return RunFolder(path, [*self.scenario, *self.sources], self.pin)

    def report(self, fitted: Fitted) -> RunReport:
        return self.report_type(self.model, fitted, self.control.name, self.kind)

    def replicate_files(self, simulation: Simulation) -> tuple[dict[str, str], list[ModelWarning]]:
        """Each replicate as a model's files: the texts by relative path, and warnings."""
        raise self.unsupported("Writing simulated data")

    def reweighted_files(self, model: Any, heading: str, folder: Path) -> dict[str, str]:
        """Input files for that folder that have the weights of `model` and start with `heading`."""
        return {}

    def reweighted_name(self, suffix: str) -> str:
        return f"{self.control.stem}_reweighted{suffix}"

    def description(self, verb: str = "A change by name") -> Description:
        """Its settings and data by name, which scenarios, `diff` and `bridge` work on."""
        raise self.unsupported(verb, "its settings have no names")

    @property
    def random_processes(self) -> tuple[str, ...]:
        """Those that `with_random` was given."""
        return ()

    def with_pin(self: Inputs, pin: Path) -> Inputs:
        start = read_pin(pin, self.parameters)
        values = list(zip(self.parameters, start.tolist(), strict=True))
        warnings = (*self.warnings, *pinned_value_warnings(values, pin.name))
        return replace(self, start=start, pin=pin, warnings=warnings)

    def earlier_model(self, estimates: Path) -> ModelInputs | None:
        """The model of this kind whose files lie beside these estimates, starting at them."""
        return None

    def carried_from(self, earlier: Any, values: Floats) -> Carried:
        """Starting values from those of an earlier model of the same kind."""
        estimates = estimates_of(earlier.parameters, values)
        return carried_by_label(estimates, self.parameters, self.start)

    def with_model(self: Inputs, model: Any) -> Inputs:
        """The same inputs with a peeled or reweighted copy of their model."""
        raise self.unsupported("Changing the model")

    def with_parameters(self: Inputs, parameters: ParameterTable) -> Inputs:
        changed = self.with_model(self.model.with_parameters(parameters))
        known = prior_warnings(self.parameters)
        new = [each for each in prior_warnings(parameters) if each not in known]
        return replace(changed, warnings=(*changed.warnings, *new))

    def with_tier(self: Inputs, tier: int) -> Inputs:
        raise self.unsupported("--tier", "its rule for the OFL is part of its equations")

    def with_random(self: Inputs, processes: Sequence[str]) -> Inputs:
        raise self.unsupported("--random", "it has no deviations that can be random effects")

    @property
    def asks_for_jitter(self) -> bool:
        """Whether the files ask a single run to start from jittered values."""
        return False

    def with_run_jitter(self: Inputs, seed: int | None = None) -> Inputs:
        """With the jittered start that the files ask a single run for, if they do."""
        return self

    def changed(self: Inputs) -> Inputs:
        """Marked as no longer what the files say."""
        warnings = tuple(dict.fromkeys((*self.warnings, CHANGED)))
        return replace(self, warnings=warnings, changed_in_python=True)

    def model_for(self, verb: str, protocol: type, otherwise: str) -> Any:
        """The model, if it implements the protocol. `otherwise` says what it would lack."""
        if not isinstance(self.model, protocol):
            raise self.unsupported(verb, otherwise)
        return self.model

    def unsupported(self, what: str, reason: str = "") -> InputError:
        reason = self.refusals.get(what, reason)
        because = f", because {reason}" if reason else ""
        return InputError(f"{what} is not implemented for {self.kind}{because}")
