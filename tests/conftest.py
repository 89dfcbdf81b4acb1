from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data that may lie beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "maps").is_dir():
        pytest.skip("needs the benchmark data in ../shared")
    return folder


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"
