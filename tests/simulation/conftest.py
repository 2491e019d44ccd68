from functools import cache

import pytest

from coviewer.simulation import simulate


@pytest.fixture(scope="session")
def story():
    """A bundled scenario as it ships, simulated once."""
    return cache(simulate)


@pytest.fixture
def scenario_file(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "mine.toml"
        path.write_bytes(text.encode(encoding))
        return path

    return write
