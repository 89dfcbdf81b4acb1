"""The manual's examples are run, its files read and its links followed.

Each page has a folder of its own, holding fixtures/, stand-ins for the reader's own files, and
every file that a page shows after the words "`NAME`:". In a console block, "..." is any text.
"""

import doctest
import re
import shlex
import shutil
import zlib
from pathlib import Path

import pytest
import uvicorn
from PIL import Image
from typer.main import get_command
from typer.testing import CliRunner

import imgmaze
from imgmaze.cli import app
from imgmaze.io.geo.control_points import read_control_points
from imgmaze.io.results.corrections import read_corrections
from imgmaze.vision.sheet import Sheet
from tests.pdfs import write_pdf
from tests.towns import write_osm

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}
BLOCK = re.compile(r"(?:`(?P<name>[\w./]+)`:\n\n)?```(?P<kind>\w*)\n(?P<body>.*?)```", re.DOTALL)
SHOWN = {
    block["name"]: block["body"]
    for text in PAGES.values()
    for block in BLOCK.finditer(text)
    if block["name"] and block["kind"] in ("csv", "json", "toml")
}
RUN = ("sh", "console", "python", "pycon", "")
WEST, SOUTH, EAST, NORTH = -1.530, 52.270, -1.4972, 52.2844


@pytest.fixture(scope="module")
def desk(fixtures, tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    shutil.copytree(fixtures, folder / "fixtures")
    for name, content in SHOWN.items():
        if not (folder / name).exists():
            (folder / name).write_text(content, encoding="utf-8")
    (folder / "sheets").mkdir()
    shutil.copy(fixtures / "damage_sheet.png", folder / "sheets")
    write_geopdf(fixtures / "damage_sheet.png", folder / "sheet.pdf")
    lons = [WEST + (EAST - WEST) * step / 35 for step in range(35)]
    lats = [SOUTH + (NORTH - SOUTH) * step / 25 for step in range(25)]
    lines = [[(x, y) for x in lons] for y in lats] + [[(x, y) for y in lats] for x in lons]
    write_osm(folder / "town.osm", [(line, {"highway": "residential"}) for line in lines])
    return folder


def write_geopdf(image, path):
    with Image.open(image) as picture:
        width, height = picture.size
        pixels = zlib.compress(picture.convert("RGB").tobytes(), 1).hex()
    ink = (
        f"{width} 0 0 {height} 0 0 cm BI /W {width} /H {height} /CS /RGB /BPC 8 /F [/AHx /Fl] "
        f"ID {pixels}> EI"
    )
    viewport = (
        f"<< /BBox [0 0 {width} {height}] /Measure << /Subtype /GEO /GCS << /EPSG 4326 >> "
        f"/LPTS [0 0 0 1 1 1 1 0] /GPTS [{SOUTH} {WEST} {NORTH} {WEST} {NORTH} {EAST} "
        f"{SOUTH} {EAST}] >> >>"
    )
    write_pdf(path, ink, f"/VP [{viewport}]", (width, height))


@pytest.fixture(scope="module")
def sheets_kept():
    """Keep what was seen of each picture, as an Extractor does, since the pages share a few."""
    kept = {}

    def sheet(image, *others):
        return kept.setdefault(zlib.crc32(image), Sheet(image, *others))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("imgmaze.pipeline.job.Sheet", sheet)
        yield


def examples(text):
    return [block for block in BLOCK.finditer(text) if block["kind"] in RUN]


def commands(block):
    """Each imgmaze command's arguments, with what the page says that it prints."""
    body = block["body"].replace("\\\n", " ")
    steps = body.split("$ ")[1:] if body.startswith("$ ") else body.splitlines()
    for step in steps:
        line, _, printed = step.partition("\n")
        # What comes before the last && installs imgmaze, which .ci/run does.
        words = shlex.split(line.rpartition("&&")[2], comments=True)
        if words and Path(words[0]).name == "imgmaze":
            yield words[1:], printed


def is_printed(shown, output):
    pattern = ".*?".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
    return re.match(pattern, " ".join(output.split()))


@pytest.mark.usefixtures("sheets_kept")
@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if examples(text)])
def test_the_examples_work(page, desk, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(desk, tmp_path / "desk"))
    # `review` reads its map and takes a port, and then stops as if at Ctrl-C.
    monkeypatch.setattr(uvicorn.Server, "run", lambda server, sockets: None)
    monkeypatch.setattr("imgmaze.cli.review._open_browser", lambda url: None)
    names = {}
    for block in examples(PAGES[page]):
        if block["body"].startswith(">>>"):
            session = doctest.DocTestParser().get_doctest(block["body"], names, page, page, 0)
            assert not doctest.DocTestRunner().run(session).failed
        elif block["kind"] == "python":
            exec(compile(block["body"], page, "exec"), names)
        else:
            steps = list(commands(block))
            assert steps or re.search("pip|python", block["body"]), "mark such a block as text"
            for arguments, shown in steps:
                result = CliRunner().invoke(app, arguments, catch_exceptions=False)
                assert result.exit_code == 0, (arguments, result.output)
                assert is_printed(shown, result.stdout), result.stdout


def test_the_files_shown_are_true(desk):
    for name, content in SHOWN.items():
        assert (desk / name).read_text(encoding="utf-8") == content
    assert imgmaze.read_profile(desk / "mine.toml").blocks == ("Minor damage",)
    assert len(read_corrections(desk / "corrections.json")) == 2
    assert read_control_points(desk / "corners.csv")[0].pixels.shape == (4, 2)


def anchors(path):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", path.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_and_source_paths_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", PAGES[page]):
        name, _, anchor = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
    for name in re.findall(r"`(\w+/[\w/]*(?:\.py|/))`", PAGES[page]):
        is_output = name.endswith("_imgmaze/")
        assert is_output or (ROOT / name).exists() or (ROOT / "imgmaze" / name).exists(), name


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if f"]({page})" not in PAGES["README.md"]] == ["README.md"]


def flags(*names):
    parameters = (p for name in names for p in get_command(app).commands[name].params)
    return {flag for p in parameters for flag in p.opts if flag.startswith("--")}


def test_the_options_named_exist_and_those_of_extract_are_all_listed():
    named = {page: set(re.findall(r"`(--[a-z-]+)", text)) for page, text in PAGES.items()}
    known = flags(*get_command(app).commands) | {"--help"}
    assert {page: own - known for page, own in named.items() if own - known} == {}
    assert flags("extract") <= named["docs/options.md"]


def test_every_reason_is_explained():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "imgmaze").rglob("*.py"))
    codes = {code for source in sources for code in re.findall(r'Reason\(\s*"([a-z-]+)"', source)}
    assert "nothing-read" in codes
    assert {code for code in codes if f"`{code}`" not in PAGES["docs/extract.md"]} == set()
