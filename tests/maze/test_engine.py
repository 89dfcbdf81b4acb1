import numba
import numpy as np
import pytest

from imgmaze.maze import engine


def add_one(counts):
    counts[0] += 1


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_passed_over_and_mended(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    counts, compile_afresh = np.zeros(1), engine._compile.__wrapped__
    compile_afresh(add_one)(counts)
    (cached,) = tmp_path.rglob(f"*.{ending}")
    cached.write_bytes(b"")
    for _ in range(2):
        compile_afresh(add_one)(counts)
    assert counts[0] == 3 and cached.stat().st_size
