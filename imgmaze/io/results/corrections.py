"""Corrections as JSON: layers of edits, each under the grid that it was made on."""

import json
from itertools import groupby
from typing import Any, get_args

from imgmaze.core.corrections import CellEdit, Corrections, Edit, Side, wall_edit
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import MAX_GRID_SIDE, Grid
from imgmaze.io.results.fields import Field
from imgmaze.io.results.reports import json_text
from imgmaze.io.text import PathLike, read_text

FORMAT = 1


def read_corrections(path: PathLike) -> Corrections:
    try:
        data = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        place = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise ImgmazeError(
            f"{path}{place} is not valid JSON; mend it, or name a corrections.json that imgmaze "
            "saved."
        ) from None
    return corrections_from_dict(data, str(path))


def corrections_from_dict(data: Any, name: str = "The corrections") -> Corrections:
    document = Field(data, name)
    document.check_format(FORMAT)
    document.table(["format", "image", "layers"])
    image = document["image"].table(["width", "height", "fingerprint"])
    edits = []
    for layer in document["layers"].items():
        grid = _grid(layer.table(["grid", "edits"])["grid"])
        edits += [_edit(item, grid) for item in layer["edits"].items()]
    return Corrections(
        (image["width"].whole(1), image["height"].whole(1)),
        tuple(edits),
        image["fingerprint"].text() if "fingerprint" in image else None,
    )


def corrections_to_dict(corrections: Corrections) -> dict[str, Any]:
    width, height = corrections.image_size
    return {
        "format": FORMAT,
        "image": {"width": width, "height": height, "fingerprint": corrections.fingerprint},
        "layers": [
            {
                "grid": {"rows": grid.rows, "cols": grid.cols, "extent": list(grid.extent)},
                "edits": [_edit_to_dict(edit) for edit in edits],
            }
            for grid, edits in groupby(corrections.edits, key=lambda edit: edit.grid)
        ],
    }


def corrections_json(corrections: Corrections) -> str:
    return json_text(corrections_to_dict(corrections))


def _grid(field: Field) -> Grid:
    field.table(["rows", "cols", "extent"])
    rows, cols = (field[key].whole(1, MAX_GRID_SIDE) for key in ("rows", "cols"))
    return Grid(rows, cols, field["extent"].rect())


def _edit(field: Field, grid: Grid) -> Edit:
    field.table(["cell", "class", "side", "wall"])
    row, col = field["cell"].items("[row, column]", 2)
    cell = row.whole(0, grid.rows - 1), col.whole(0, grid.cols - 1)
    if ("class" in field) == ("side" in field or "wall" in field):
        field.refuse("a cell with either a class, or a side and wall")
    if "class" in field:
        return CellEdit(grid, cell, field["class"].text())
    side, wall = field["side"].choice(get_args(Side)), field["wall"].flag()
    try:
        return wall_edit(grid, cell, side, wall)
    except ImgmazeError as error:
        raise ImgmazeError(f"{field.source}, {field.key}: {error}") from None


def _edit_to_dict(edit: Edit) -> dict[str, Any]:
    if isinstance(edit, CellEdit):
        return {"cell": list(edit.cell), "class": edit.name}
    return {"cell": list(edit.cell), "side": edit.side, "wall": edit.wall}
