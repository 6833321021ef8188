"""Fixtures for the archived runs."""

import pytest

from regression import archive


@pytest.fixture
def archived(tmp_path):
    """archived(name) -> (the case, its control file in a temporary copy of its inputs)."""

    def copied(name):
        case = archive.case(name)
        return case, case.copy_inputs(tmp_path / name)

    return copied
