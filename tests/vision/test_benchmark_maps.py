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
    ("name", "blocking"),
    [
        ("laura_fema_dashboard_satellite", ["Major", "Destroyed"]),
        ("laura_fema_lakecharles", ["DS3:MAJ", "DS4:DES"]),
    ],
)
def test_a_hard_published_map_is_read_by_its_legend(shared, name, blocking):
    result = imgmaze.extract(shared / "gallery" / f"{name}.png")
    assert [entry.words for entry in result.entries if entry.blocks and entry.symbols] == blocking
    assert result.cells.off_map.any()


def test_a_published_heap_of_icons_is_read_with_a_warning(shared):
    result = imgmaze.extract(shared / "gallery" / "palisades_dins_overview.png")
    assert (result.severity == 4).any()
    assert any("markers overlap" in warning for warning in result.warnings)
