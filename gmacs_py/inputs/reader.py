"""An assessment from its files, under the newest layout that fits them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gmacs_py.assessment.assessment import Assessment
from gmacs_py.assessment.quirk_checks import with_quirk_warnings
from gmacs_py.assessment.run_controls import RunControls
from gmacs_py.errors import InputError
from gmacs_py.inputs.control.context import Context
from gmacs_py.inputs.control.file import read_control_file
from gmacs_py.inputs.data.file import read_data_file
from gmacs_py.inputs.early_control.file import read_early_control_file
from gmacs_py.inputs.folder import ModelFiles
from gmacs_py.inputs.projection_file import read_projection_file
from gmacs_py.inputs.run_file import read_run_file
from gmacs_py.inputs.text import read_text
from gmacs_py.inputs.tokens import Tokens, Words
from gmacs_py.inputs.versions import VERSIONS, Version, versions_named


@dataclass(frozen=True)
class Sources:
    """The words of a model's files."""

    run: Words | None
    data: Words
    control: Words
    projection: Words

    @classmethod
    def of(cls, files: ModelFiles) -> Sources:
        data, control, projection = (
            Words.of(path.name, read_text(path))
            for path in (files.data, files.control, files.projection)
        )
        run = Words.of(files.run.name, read_text(files.run)) if files.run else None
        return cls(run, data, control, projection)


def read_assessment(sources: Sources, version: str | None = None) -> Assessment:
    """All its years: a peel that gmacs.dat asks for is in `run.peel`, still to be applied."""
    failures = []
    tried = set()
    candidates = versions_named(version) if version else VERSIONS
    for candidate in sorted(candidates, key=lambda each: each.development):
        if candidate.layout in tried:
            continue
        tried.add(candidate.layout)
        attempt = _Attempt(sources, candidate)
        try:
            return with_quirk_warnings(attempt.read())
        except InputError as error:
            failures.append((attempt.words_read, candidate, error))
    _, nearest, cause = max(failures, key=lambda failure: failure[0])
    how = "as asked" if version else "the layout that fits furthest"
    raise InputError(f"{cause.cause}. Read as GMACS {nearest.name}, {how}.", cause.location)


class _Attempt:
    def __init__(self, sources: Sources, version: Version) -> None:
        self.sources = sources
        self.version = version
        self._opened: list[Tokens] = []

    @property
    def words_read(self) -> int:
        return sum(tokens.position for tokens in self._opened)

    def _open(self, words: Words) -> Tokens:
        self._opened.append(Tokens(words))
        return self._opened[-1]

    def read(self) -> Assessment:
        sources, layout = self.sources, self.version.layout
        run = RunControls(sources.data.file, sources.control.file, sources.projection.file)
        if sources.run:
            named = read_run_file(self._open(sources.run), layout)
            run = replace(named, control_file=sources.control.file)
        data_tokens = self._open(sources.data)
        dimensions, data = read_data_file(data_tokens, layout)
        context = Context.of(self._open(sources.control), self.version, run, dimensions, data)
        controls = (read_control_file if layout.block_groups else read_early_control_file)(context)
        reference, projection = read_projection_file(
            self._open(sources.projection), layout, dimensions
        )
        return Assessment(
            version=self.version.name,
            rules=context.rules,
            run=context.run,
            dimensions=dimensions,
            data=data,
            controls=controls,
            parameters=context.parameters.table(),
            reference=reference,
            projection=projection,
            warnings=(*data_tokens.warnings, *context.parameters.warnings, *context.warnings),
        )
