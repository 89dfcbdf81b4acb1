"""The shared accuracy benchmark and gallery, where they lie beside the checkout."""

import subprocess
import sys

import pytest

import imgmaze


def test_every_accuracy_target_holds(shared):
    command = [
        sys.executable,
        "-B",
        shared / "score.py",
        "--command",
        f'"{sys.executable}" -m imgmaze',
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout.splitlines()[-1:] == ["every target holds"], done.stdout + done.stderr


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("laura_fema_dashboard_satellite", "purple"),
        ("caldor_dins_scatter", "black"),
        ("atlantic_city_loss_3panel", "--crop"),
        ("laura_fema_lakecharles", "against the legend"),
        ("palisades_dins_overview", "markers overlap"),
    ],
)
def test_a_hard_published_map_is_read_with_a_warning(shared, name, words):
    result = imgmaze.extract(shared / "gallery" / f"{name}.png")
    assert (result.severity == 4).any()
    assert any(words in warning for warning in result.warnings)
