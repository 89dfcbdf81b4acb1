import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
SHOWN = {
    "1_map_to_route.ipynb": ["Verdict", "Destroyed: blocks", "Detour", "briefing.html"],
    "2_auto_against_manual.ipynb": ["dangerous", "- found", "seems to be transposed"],
    "3_tuning.ipynb": ["held out, after", "Minor damage", "[[classes]]"],
}


def test_every_notebook_is_run_and_is_saved_without_outputs():
    assert sorted(path.name for path in NOTEBOOKS.glob("*.ipynb")) == list(SHOWN)
    for name in SHOWN:
        assert not any(cell.get("outputs") for cell in nbformat.read(NOTEBOOKS / name, 4).cells)


@pytest.mark.parametrize("name", SHOWN)
def test_a_notebook_runs_and_shows_pictures_and_tables(name, fixtures, tmp_path, monkeypatch):
    shutil.copytree(fixtures, tmp_path / "fixtures")
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(NOTEBOOKS / name, 4)
    NotebookClient(notebook, timeout=300).execute()
    shown = str([cell.get("outputs") for cell in notebook.cells])
    for phrase in ("<table>", "data:image/png", *SHOWN[name]):
        assert phrase in shown
    assert "MISSED" not in shown
