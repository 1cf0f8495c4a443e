"""A damaged file of any format ends in a result or in an error that names it."""

import pytest

from tests.formats.mutation import NAMES, is_read


@pytest.mark.parametrize("name", NAMES)
def test_damaged_files_never_crash(tmp_path, name):
    outcomes = {is_read(name, seed, tmp_path) for seed in range(60 if "xlsx" in name else 200)}
    assert outcomes == {True, False}
