"""Copy sheets as they are passed around: `python -m benchmarks.wear_sheets DIR`.

Each copy is resized, compressed, or put in a report's page or a browser's window, and its truth
moves with it. A reading that holds only at a sheet's own pixels was luck. Score the copies with
`score_sheets.py --sheets DIR`.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps

from imgmaze.io.images.loading import load_image

SHEETS = Path(__file__).parents[2] / "shared" / "sheets"
WEARS = ("resized", "jpeg", "report", "window")
HARSHER = ("figure", "printed", "shrunk", "askew", "scanned", "slide")
"""Only on request: a third of a page, of prose or blank; a JPEG of little over half the size; a
scan that lies crooked; one that is soft, grainy and off white; and a part of a slide."""
SMALL, LARGEST = 1100, 2600
"""Pixels. A sheet under the first is only ever enlarged, and no copy exceeds the second."""
LEGIBLE = 850
"""Pixels. No sheet is shrunk to less."""
PROSE = "The teams will return to the field once the weather allows, and these figures may change."


def _surround(rng, wear, size):
    """A page or a window, and where in it the sheet goes."""
    unit = max(size) / 100
    left, right = rng.uniform(3, 12, 2) * unit
    top, bottom = rng.uniform(8, 16, 2) * unit
    total = round(size[0] + left + right), round(size[1] + top + bottom)
    is_dark = wear == "window" and rng.random() < 0.5
    page = Image.new("RGB", total, "#26282c" if is_dark else "white")
    pen, ink = ImageDraw.Draw(page), "white" if is_dark else "black"
    font = ImageFont.load_default(1.3 * unit)
    if wear == "window":
        pen.rectangle((0, 0, total[0], 5 * unit), "#44474d" if is_dark else "#dee1e6")
        for at, colour in enumerate(("#ff5f57", "#febc2e", "#28c840")):
            pen.circle(((2 + 2 * at) * unit, 2.5 * unit), 0.6 * unit, colour)
        pen.text((10 * unit, 2.5 * unit), "Situation report", ink, font, "lm")
    else:
        pen.text((left, 2 * unit), f"{PROSE}\n{PROSE}", ink, font)
        pen.text((left, top + size[1] + 2 * unit), f"Figure 3. {PROSE}", ink, font)
    return page, (round(left), round(top))


def _on_page(rng, size, has_prose):
    width = round(size[0] * rng.uniform(1.2, 1.5))
    page = Image.new("RGB", (width, round(max(1.35 * width, 1.5 * size[1]))), "white")
    top, step = round(rng.uniform(0.08, 0.9 - size[1] / page.height) * page.height), width / 46
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(width / 52)
    for y in np.arange(0.07 * page.height, 0.93 * page.height, step):
        if has_prose and not top - 2 * step < y < top + size[1] + step:
            pen.text((0.1 * width, y), " ".join(rng.permutation(PROSE.split())), "black", font)
    if not has_prose:
        pen.text((0.1 * width, 0.03 * page.height), "Situation report", "black", font)
        pen.text((width / 2, 0.95 * page.height), "7", "black", font)
    return page, ((width - size[0]) // 2, top)


def _on_slide(rng, size):
    height = round(max(size[1] * rng.uniform(1.25, 1.4), size[0] * 0.7))
    ground = ("white", "#f3efe4", "#1f2a44", "#e4ecf4")[rng.integers(4)]
    page, unit = Image.new("RGB", (round(height * 16 / 9), height), ground), height / 100
    pen, ink = ImageDraw.Draw(page), "white" if ground == "#1f2a44" else "black"
    if is_banded := rng.random() < 0.5:
        pen.rectangle((0, 0, page.width, 13 * unit), ("#005b96", "#8c1d18")[rng.integers(2)])
    title = "white" if is_banded else ink, ImageFont.load_default(6 * unit), "lm"
    pen.text((5 * unit, 7 * unit), "Situation on the ground", *title)
    left = round(page.width - size[0] - rng.uniform(2, 8) * unit)
    for row, words in enumerate(("- Teams in the field", "- Figures may change", "- Next update")):
        pen.text((3 * unit, (25 + 8 * row) * unit), words, ink, ImageFont.load_default(3.5 * unit))
    return page, (left, round(16 * unit))


def _scanned(rng, image):
    levels = np.array(image.filter(ImageFilter.GaussianBlur(0.6)), float)
    faded = 20 + 0.92 * (0.85 * levels + 0.15 * levels.mean(axis=2, keepdims=True))
    paper = rng.uniform(0.9, 0.98) * rng.uniform((1, 0.97, 0.92), 1)
    lit = np.linspace(1, rng.uniform(0.95, 1), image.width)[:, None] * paper
    return Image.fromarray((faded * lit + rng.normal(0, 3, faded.shape)).clip(0, 255).astype("u1"))


def wear_sheet(rng, sheet, wear, source, folder):
    image = Image.fromarray(load_image(source / sheet["image"]))
    side = max(sheet["size"])
    factors = (1.15, 1.8) if side < SMALL else (0.68, 0.95)
    scale = min(rng.uniform(*factors) if wear == "resized" else 1, LARGEST / side)
    if wear == "shrunk":
        scale = max(scale * rng.uniform(0.55, 0.75), min(LEGIBLE / side, 1))
    size = tuple(round(length * scale) for length in sheet["size"])
    image, corner = image.resize(size, Image.LANCZOS), (0, 0)
    settings = {
        "report": lambda: _surround(rng, wear, size),
        "window": lambda: _surround(rng, wear, size),
        "figure": lambda: _on_page(rng, size, has_prose=True),
        "printed": lambda: _on_page(rng, size, has_prose=False),
        "slide": lambda: _on_slide(rng, size),
    }
    if wear in settings:
        page, corner = settings[wear]()
        page.paste(image, corner)
        image = page
    degrees = rng.choice([-1, 1]) * rng.uniform(0.3, 1.5) if wear == "askew" else 0
    if degrees:
        corner = (round(0.04 * max(size)),) * 2
        image = ImageOps.expand(image, corner[0], "white")
        image = image.rotate(degrees, Image.BICUBIC, fillcolor="white")
    image = _scanned(rng, image) if wear == "scanned" else image
    name = f"{sheet['name']}_{wear}"
    file = f"{name}.{'jpg' if wear in ('jpeg', 'shrunk', 'scanned') else 'png'}"
    image.save(folder / file, quality=int(rng.integers(65, 85)), compress_level=1)

    def moved(points):
        middle = complex(*image.size) / 2
        spots = (np.reshape(points, (-1, 2)) * scale + corner) @ (1, 1j)
        spots = (spots - middle) * np.exp(-1j * np.radians(degrees)) + middle
        return np.column_stack([spots.real, spots.imag])

    def around(left, top, right, bottom):
        corners = moved([(x, y) for x in (left, right) for y in (top, bottom)])
        return [*corners.min(axis=0), *corners.max(axis=0)]

    return {
        **{key: sheet[key] for key in ("tier", "framed", "water_kind") if key in sheet},
        "name": name,
        "image": file,
        "kind": wear,
        "size": image.size,
        "frames": [around(*frame) for frame in sheet["frames"]],
        "probes": {kind: moved(points).tolist() for kind, points in sheet["probes"].items()},
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sheets", type=Path, default=SHEETS)
    parser.add_argument("--seed", type=int, default=0, help="four in a row give every wear")
    parser.add_argument("--wear", choices=WEARS + HARSHER, help="this one for every sheet")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(options.seed)
    sheets = json.loads((options.sheets / "sheets.json").read_text(encoding="utf-8"))
    worn = [
        wear_sheet(
            rng, sheet, options.wear or WEARS[at % len(WEARS)], options.sheets, options.folder
        )
        for at, sheet in enumerate(sheets, options.seed)
    ]
    (options.folder / "sheets.json").write_text(json.dumps(worn), encoding="utf-8")


if __name__ == "__main__":
    main()
