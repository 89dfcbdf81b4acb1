"""The briefing: what its sheets say, and how they print."""

import re
import shutil
from html import unescape

import numpy as np
import pypdfium2
import pytest

from imgmaze.core.georeference import Georeference
from imgmaze.core.verdict import Reason
from imgmaze.routing import route
from tests.towns import by_streets, places, street, town

CORNER = ["....", "###.", "###?", "###?"]
ENDS = {"starts": {"Home": (0, 0)}, "facilities": {"Clinic": (3, 3)}}


def sheets(routing):
    return routing.briefing().split("<section")[1:]


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split()).replace(" ,", ",")


def legs(sheet):
    rows = re.findall("<tr><td.*?</tr>", sheet)
    return [[words(cell) for cell in row.split("</td>")[1:-1]] for row in rows]


def test_a_sheet_has_all_that_a_driver_needs(tmp_path):
    streets = [
        street((0.5, 0.5), (0.5, 3), name="High <i>Street"),
        street((0.5, 3), (0.5, 5.5), name="Bridge Road"),
        street((0.5, 5.5), (2.5, 5.5), (2.5, 7.5)),
    ]
    points = places(S=(0.5, 0.5), F_near=(2.5, 6.5), F_far=(2.5, 7.5))
    rows = ["??..~...", "....~...", "....~..."]
    overview, sheet = sheets(by_streets(tmp_path, rows, streets, points, map_name="a/town.png"))
    assert [leg[:4] for leg in legs(sheet)] == [
        ["set out", "E", "250 m", "High <i>Street"],
        ["straight on", "E", "250 m", "Bridge Road crosses water"],
        ["right", "S", "200 m", "unnamed road"],
        ["left", "E", "100 m", "unnamed road"],
    ]
    for fact in (
        "S to F_near 800 m",
        "Second best F_far, 900 m",
        "crosses water once",
        "Verdict: check",
        "Map: town.png",
    ):
        assert fact in words(sheet)
    assert int(re.search(r"(\d+)% of the way", sheet)[1]) == pytest.approx(100 * 250 / 800, abs=2)
    assert "S F_near 800 m F_far, 900 m water" in words(overview)


@pytest.mark.parametrize(
    ("transform", "told", "north"),
    [
        ((10, 0, 5e5, 0, -10, 1e6), [["set out", "E"], ["right", "S"]], 0),
        ((0, 10, 5e5, 10, 0, 1e6), [["set out", "N"], ["right", "E"]], 90),
        ((10, 0, 5e5, 0, 10, 1e6), [["set out", "E"], ["left", "N"]], 180),
    ],
    ids=["upright", "turned", "mirrored"],
)
def test_headings_the_arrow_and_the_scale_are_true_on_the_ground(transform, told, north):
    _, sheet = sheets(
        route(**town(*CORNER, georeference=Georeference(transform, "EPSG:32633")), **ENDS)
    )
    assert [leg[:2] for leg in legs(sheet)] == told
    assert abs(float(re.search(r"rotate\((.*?)\)", sheet)[1])) == pytest.approx(north, abs=0.2)
    cell = float(re.search(r"scale\((\S+)", sheet)[1])
    bar, metres = re.search(r"v6h([\d.]+)v-6.*?>(\d+) m<", sheet).groups()
    assert float(bar) / cell * 100 == pytest.approx(int(metres), rel=0.01)


def test_a_bare_matrix_is_told_in_cells_and_claims_no_north():
    _, sheet = sheets(route(town(*CORNER)["matrix"], **ENDS))
    assert legs(sheet) == [
        ["set out", "→ right", "3 cells", "0,3"],
        ["right", "↓ bottom", "3 cells", "3,3"],
    ]
    assert 'class="north"' not in sheet and "Unsurveyed Not known" in words(sheet)
    assert "map was read" not in sheet


def test_a_gap_and_what_to_clear_are_on_the_starts_own_sheet():
    routing = route(**town(*CORNER), starts={"Home": (0, 0), "Ruin": (2, 1)}, facilities=[(3, 3)])
    _, home, ruin = map(words, sheets(routing))
    assert "Gap None." in home
    assert "begins 200 m from Ruin" in ruin and "cell 2,1; cell 2,2" in ruin


def test_it_prints_a_sheet_a_page_with_names_as_text_and_fetches_nothing(tmp_path):
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    stairs = ["#" * row + ".." + "#" * (19 - row) for row in range(20)]
    name = "<img src=x onerror=alert(1)>"
    routing = route(
        **town(*stairs),
        image=np.full((200, 210, 3), 230, np.uint8),
        starts={name: (0, 0), "Twelve legs": (13, 14), "Ruin": (19, 12), "There": (19, 20)},
        facilities=[(19, 20)],
        reasons=[
            Reason(str(n), "A reason that is long enough for two lines. " * 3) for n in range(3)
        ],
    )
    (path := tmp_path / "briefing.html").write_text(routing.briefing(), "utf-8")
    with api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert page.locator("img").count() == 0
        pdf = pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True))
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert len(pdf) == 5
    assert pdf[1].get_size() == pytest.approx((595, 842), abs=2)
    assert name in pdf[1].get_textpage().get_text_bounded()
