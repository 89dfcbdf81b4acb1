import hashlib
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
REMEMBERED = 200

# Parallel workers fill the cores already, so more threads would only queue.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.update(OMP_NUM_THREADS="1", OPENCV_FOR_THREADS_NUM="1")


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


@pytest.fixture(scope="session", autouse=True)
def remembered_networks():
    """Many tests read the same few pictures, and a network always gives the same answer."""
    from imgmaze.vision import networks

    load, answers = networks.load, {}

    class Remembering:
        def __init__(self, path):
            self.path, self.session = path, load(path)

        def __getattr__(self, name):
            return getattr(self.session, name)

        def run(self, outputs, inputs):
            key = self.path, *((own.shape, hashlib.sha1(own).digest()) for own in inputs.values())
            answers[key] = answers.pop(key, None) or self.session.run(outputs, inputs)
            if len(answers) > REMEMBERED:
                del answers[next(iter(answers))]
            return answers[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(networks, "load", Remembering)
        yield
