"""The review page in a real headless Chromium. Tests wait for states, never for time."""

import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from imgmaze.cli import app
from imgmaze.io.results.profiles import read_profile
from imgmaze.io.tables.matrices import matrix_csv, read_matrix, read_severity
from tests.dot_maps import CELL, COLOURS, planted
from tests.reviewing import (
    CROSSES,
    FRAME,
    footprints,
    middle,
    reviewing,
    run_review,
    small_map,
    small_sheet,
)

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 30_000
SCENE = "document.getElementById('scene').toDataURL()"
BRIGHTNESS = """async (pixel) => {
    const at = (await import("./map/camera.js")).toScreen(pixel);
    const pen = document.getElementById("scene").getContext("2d");
    return Math.max(...pen.getImageData(...at, 1, 1).data.slice(0, 3));
}"""


def no_browser(reason):
    (pytest.fail if os.environ.get("IMGMAZE_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        no_browser("needs the playwright package")
    with sync_playwright() as playwright:
        on_path = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
        found = os.environ.get("IMGMAZE_BROWSER") or next(filter(None, on_path), None)
        if not Path(found or playwright.chromium.executable_path).exists():
            no_browser("needs Chromium: on PATH, in IMGMAZE_BROWSER, or by `playwright install`")
        try:
            launched = playwright.chromium.launch(executable_path=found, args=QUIET)
        except Error as error:
            no_browser(f"Chromium does not start: {error.message.splitlines()[0]}")
        yield launched
        launched.close()


class Page:
    """A tab, driven as a person would."""

    def __init__(self, page):
        self.page = page

    def idle(self):
        self.page.wait_for_selector("body[data-busy=false]")
        self.page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.idle()

    def button(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.idle()

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def enter(self, label, text):
        self.field(label).fill(text)
        self.press("Enter")

    def on_screen(self, x, y):
        return self.page.evaluate(
            """async (pixel) => {
                const [x, y] = (await import("./map/camera.js")).toScreen(pixel);
                const { left, top } = document.getElementById("map").getBoundingClientRect();
                return [left + x, top + y];
            }""",
            [float(x), float(y)],
        )

    def click(self, x, y):
        self.page.mouse.click(*self.on_screen(x, y))
        self.idle()

    def drag(self, begin, end):
        self.page.mouse.move(*self.on_screen(*begin))
        self.page.mouse.down()
        self.page.mouse.move(*self.on_screen(*end), steps=3)
        self.page.mouse.up()
        self.idle()

    def load(self, name, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=name).click()
        chooser.value.set_files(path)

    def shows(self, selector, text):
        from playwright.sync_api import expect

        expect(self.page.locator(selector)).to_contain_text(text, timeout=PATIENCE_MS)

    def redraws(self, act):
        """Do something, and wait for the map to look different."""
        self.idle()
        before = self.page.evaluate(SCENE)
        act()
        for _ in range(1000):
            self.idle()
            if self.page.evaluate(SCENE) != before:
                return
        pytest.fail("the map did not change")


@pytest.fixture
def visit(browser):
    """Opens tabs, and fails the test on a script error or a request that leaves the server."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    context.set_default_timeout(PATIENCE_MS)
    faults = []

    def open_tab(url):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda note: "Policy" in note.text and faults.append(note.text))
        page.on("request", lambda sent: sent.url.startswith(url) or faults.append(sent.url))
        page.goto(url)
        tab = Page(page)
        tab.idle()
        return tab

    yield open_tab
    context.close()
    assert not faults


@pytest.fixture
def served(browser, tmp_path):
    with reviewing(small_map(tmp_path), tmp_path / "out") as server:
        yield server


@pytest.fixture
def tab(served, visit):
    return visit(served.url)


def at(row, col):
    return tuple(middle(row, col).values())


def test_tune_correct_route_save_reload_and_restart(visit, fixtures, tmp_path):
    out, image = tmp_path / "out", fixtures / "damage_map.png"
    with run_review(image, "--out", out) as (server, _):
        tab = visit(server.url)
        tab.field("yellow blocks").check()
        tab.field("Tolerance of red").fill("16")
        tab.idle()
        tab.press("n")
        tab.shows("#panel", "1 of")
        row, col = map(int, re.search(r"Cell (\d+),(\d+)", tab.page.inner_text("#panel")).groups())
        tab.press("4", "r")
        tab.load("Load points", fixtures / "points.csv")
        tab.shows("#route-card", "Depot to")
        tab.button("Save")
        tab.shows("#save-state", "Saved")
        tab.page.reload()
        tab.shows("#route-card", "Depot to")
        table = tab.page.inner_text("table.moves")
        tab.button("Show command")
        command = shlex.split(tab.page.inner_text("dialog code"))
    tab.shows("#notices", "imgmaze has stopped")

    assert read_severity(out / "severity.csv")[row, col] == 4
    assert CliRunner().invoke(app, [*command[1:-1], str(tmp_path / "again")]).exit_code == 0
    assert (tmp_path / "again/matrix.csv").read_bytes() == (out / "matrix.csv").read_bytes()
    assert read_profile(out / "profile.toml").classes[1].blocks

    with run_review(image, "--out", out) as (server, _):
        tab = visit(server.url)
        tab.shows("#notices", "1 correction and 11 points")
        assert tab.field("yellow blocks").is_checked()
        assert tab.field("Tolerance of red").input_value() == "16"
        tab.press("r")
        assert tab.page.inner_text("table.moves") == table


def test_tuning_by_pointer(tab, served):
    session, reds = served.session, int((planted() == 4).sum())
    dots = session.result.dots[session.result.dots.rank == 4]
    tab.field("Colour of red").fill("#0000ff")
    tab.shows("[aria-label='Class red']", "red 0 dots")
    tab.button("Pick red")
    tab.click(dots.x[0] + 2, dots.y[0])
    tab.shows("[aria-label='Class red']", f"red {reds} dots")
    assert session.work.settings.classes[3].colours == (COLOURS["red"],)
    tab.button("Learn red again")
    tab.shows("#save-state", "Not saved yet")

    tab.enter("Dot size in pixels", "11")
    tab.button("Ignore")
    tab.drag((9 * CELL, 9 * CELL), (12 * CELL, 12 * CELL))
    tab.shows("[aria-label='Class red']", f"red {reds - 1} dots")
    tab.button("Crop")
    tab.drag((-9, -9), (400, 300))
    tab.enter("Rows", "12")
    assert session.result.profile.marker.diameter == 11
    assert session.result.grid.shape == (12, 20)
    assert session.result.grid.extent == pytest.approx((0, 0, 400, 300), abs=1)

    tab.enter("Columns", "4000")
    tab.shows("#toast", "choose fewer rows or columns")
    assert tab.field("Columns").input_value() == "20"


def test_the_legend_lights_and_switches_its_entries_and_the_frame_is_dragged(visit, tmp_path):
    with reviewing(small_sheet(tmp_path), tmp_path / "out") as served:
        tab, session = visit(served.url), served.session
        entry = tab.page.locator("ul.legend li", has_text="Destroyed")
        found = session.result.entries[0].symbols
        assert entry.inner_text().split() == ["Destroyed", str(found)] and found >= 7
        switch = entry.get_by_role("switch")
        assert switch.is_checked() and not tab.field("No damage blocks routes").is_checked()

        def brightness(x, y):
            return tab.page.evaluate(BRIGHTNESS, [x, y])

        own, other = footprints("Destroyed")[3], footprints("Moderate damage")[3]
        with tab.page.expect_response("**/lit.png*"):
            entry.hover()
        assert any(tab.idle() or brightness(*other) < 100 for _ in range(1000))
        assert brightness(*own) == pytest.approx(0xA8, abs=8)

        cell = session.result.grid.cells_at(*own)
        switch.uncheck()
        tab.idle()
        assert not session.result.cells.blocked[cell]
        tab.button("Take back what you said of Destroyed")
        assert session.result.cells.blocked[cell] and switch.is_checked()

        tab.button("Add a missed symbol")
        tab.click(*CROSSES[2])
        assert tab.field("blue #0050e6 blocks routes").is_checked()
        assert session.result.cells.blocked[
            session.result.grid.cells_at(*np.transpose(CROSSES))
        ].all()

        left, top, width, height = session.result.frames[0]
        assert (left, top, width, height) == pytest.approx(FRAME, abs=4)
        tab.drag((left + width, top + height), (290, 400))
        assert session.result.frames == (pytest.approx((left, top, 290 - left, 400 - top), abs=1),)
        assert 4 <= int(entry.inner_text().split()[1]) <= found - 3
        tab.page.mouse.move(*tab.on_screen(400, 300))
        tab.shows("#readout", "off the map")
        tab.button("All is map")
        assert not session.result.cells.off_map.any()
        tab.button("Draw the frame")
        tab.drag(FRAME[:2], (500, 540))
        assert session.result.frames == (pytest.approx(FRAME, abs=1),)


def test_the_verdict_leads_and_its_button_cures_it(tab, served):
    tab.shows("#verdict", "No legend was found")
    tab.button("That is right")
    tab.shows("#verdict .word", "Good")
    served.call("state")
    served.do("add-point", kind="start", **middle(0, 0))
    served.do("add-point", kind="facility", **middle(0, 5))
    served.do("set", values={"ignore": [[0, 0, 480, 480]]})
    tab.press("r")
    tab.shows("#verdict .word", "Unread")
    tab.shows("#no-routes", "No route is shown")
    assert tab.page.locator("table.moves").count() == 0


def test_a_slider_sends_only_its_latest_value(tab, served):
    sent = []
    tab.page.on("request", lambda r: r.url.endswith("change") and sent.append(r.post_data_json))
    tab.field("Tolerance of red").evaluate(
        """(slider) => {
            for (slider.value = 9; slider.value < 20; slider.value++) {
                slider.dispatchEvent(new Event("input"));
            }
        }"""
    )
    tab.idle()
    assert [body["change"]["tolerance"] for body in sent] == [9, 19]
    tab.button("Undo")
    assert not served.session.unsaved


def test_correcting_by_pointer(tab, served):
    session = served.session
    tab.page.mouse.move(*tab.on_screen(*at(10, 10)))
    tab.shows("#readout", "Row 10, column 10 · red, blocked · code 3 (left and top walls) · 1 red")
    tab.press("c")
    tab.click(*at(10, 10))
    tab.button("green")
    assert (session.result.severity[10, 10], session.result.matrix[10, 10]) == (1, 0)
    tab.button("Click edges")
    tab.click(9 * CELL + 2, 9.5 * CELL)
    assert session.result.matrix[9, 9] == 1
    tab.press("Escape")
    tab.page.keyboard.down("Shift")
    tab.drag(at(0, 0), at(1, 2))
    tab.page.keyboard.up("Shift")
    tab.button("inaccessible")
    assert (session.result.matrix[:2, :3] == 4).all()
    tab.shows("#correction-count", "8")
    tab.press("Control+z", "Control+z")
    assert session.result.matrix[9, 9] == 0
    tab.button("Withdraw the correction at 10,10")
    assert session.result.severity[10, 10] == 4


def test_stepping_through_doubts(tab, served):
    tab.enter("Rows", "40")  # Now many dots lie on a border.
    first, second, third = (check.cell for check in served.session.result.checks[:3])
    tab.button("Next: check the doubtful cells")
    tab.button("Next")
    tab.shows("#panel", "Cell {},{}".format(*first))
    before = served.session.result.matrix
    tab.press("y")
    tab.shows("#panel", "Cell {},{}".format(*second))
    assert first not in [check.cell for check in served.session.result.checks]
    assert np.array_equal(served.session.result.matrix, before)
    tab.press("n")
    tab.shows("#panel", "Cell {},{}".format(*third))


def test_routing_by_pointer(tab, served):
    tab.press("s")
    for cell in ((0, 0), (0, 5), (19, 0)):  # After a first start come facilities.
        tab.click(*at(*cell))
    tab.press("Escape")
    tab.shows("#route-card", "A to 15 moves")
    name = "<img src=x onerror=alert(1)>"
    tab.enter("Name of facility 2", name)
    tab.field("1 is open").uncheck()
    tab.shows("#route-card", f"A to {name}19 moves")
    assert tab.page.locator("#panel img").count() == 0
    tab.drag(at(0, 0), at(3, 0))
    tab.shows("#route-card", "16 moves")
    tab.field("Solver").select_option("astar")
    tab.field("Completion").select_option("none")
    tab.idle()
    routing = served.session.result.routing
    assert (routing.solver, routing.maze.invented_walls) == ("astar", 0)
    tab.button("Watch the fill")
    tab.page.mouse.move(*tab.on_screen(*at(7, 0)))
    tab.shows("#readout", "4 moves from the start")


def test_the_keyboard_alone_will_do(tab, served):
    session = served.session
    tab.press("s", "ArrowUp", "PageUp", "PageUp", "Home", "Home", "Enter", "End", "Enter", "Escape")
    tab.shows("#route-card", "10 moves")
    tab.shows("#spoken", "Row 0, column 10")
    tab.press("c", "ArrowLeft", "Shift+ArrowLeft", "ArrowLeft", "ArrowLeft", "4")
    assert session.result.matrix[0, 9] == 1 and session.result.severity[0, 7] == 4
    tab.press("Delete")
    assert session.result.severity[0, 7] == 0
    tab.press("t")
    for _ in range(60):
        if tab.page.evaluate("document.activeElement.textContent") != "Ignore":
            tab.page.keyboard.press("Shift+Tab")
    tab.press("Enter", "Enter", "ArrowDown", "ArrowRight", "Enter", "Control+s")
    assert session.work.settings.ignore == ((7 * CELL, 0, 2 * CELL, 2 * CELL),)
    tab.shows("#save-state", "Saved")


def test_every_layer_draws_and_every_control_has_a_name(tab, served, tmp_path):
    served.do("set-cells", cells=[[9, 9]], **{"class": "inaccessible"})
    served.do("add-point", kind="start", **middle(0, 0))
    served.do("add-point", kind="facility", **middle(19, 19))
    served.do("set", values={"grid": [40, 20]})
    manual = served.session.result.matrix.copy()
    manual[0, 5] = 4
    (tmp_path / "manual.csv").write_bytes(matrix_csv(manual))
    tab.page.reload()
    tab.idle()
    tab.press("m")
    tab.load("Load a matrix", tmp_path / "manual.csv")
    tab.shows("#agreement", "99.9%")
    tab.shows("#panel ul", "0,5")
    tab.button("Scores, confusion and routes")
    tab.shows("dialog", "precision")
    tab.press("Escape")
    layers = tab.page.locator("#layers input").all()
    assert len(layers) == 11
    for layer in layers:
        tab.redraws(layer.click)
    for key in "tcrm":
        tab.press(key)
        names = tab.page.locator("body").aria_snapshot()
        assert not re.search(
            r"- (button|checkbox|slider|textbox|spinbutton|combobox)(?! \")", names
        )


def test_zooming_holds_the_point_under_the_pointer(tab):
    spot, origin = tab.on_screen(*at(4, 15)), tab.on_screen(0, 0)
    tab.page.mouse.move(*spot)
    tab.redraws(lambda: tab.page.mouse.wheel(0, -250))
    assert tab.on_screen(*at(4, 15)) == pytest.approx(spot, abs=1)
    assert tab.on_screen(0, 0)[0] < origin[0] - 100
    tab.drag(at(4, 15), at(6, 12))
    assert tab.on_screen(*at(4, 15))[0] < spot[0] - 100
    tab.press("z")
    assert tab.on_screen(0, 0) == pytest.approx(origin)


def test_leaving_warns_only_with_unsaved_work(tab):
    asked = []
    tab.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    tab.field("yellow blocks").check()
    tab.idle()
    tab.page.reload()
    tab.shows("#save-state", "Unsaved changes")
    assert tab.field("yellow blocks").is_checked()
    tab.button("Save")
    tab.page.reload()
    assert asked == ["beforeunload"]


def test_save_asks_before_replacing_an_edited_file(tab, tmp_path):
    tab.button("Save")
    (matrix := tmp_path / "out/matrix.csv").write_text("mine")
    tab.button("Save")
    tab.shows("dialog", "matrix.csv was edited")
    tab.button("Keep them")
    assert matrix.read_text() == "mine"
    tab.button("Save")
    tab.button("Replace and save")
    assert read_matrix(matrix).shape == (20, 20)


def test_two_tabs_follow_each_other_and_never_overwrite(tab, served, visit):
    behind = visit(served.url)
    unchanged = {"revision": served.revision, "stage": None}
    behind.page.route("**/api/pulse", lambda route: route.fulfill(json=unchanged))
    tab.field("yellow blocks").check()
    tab.idle()
    behind.field("red blocks").click()
    behind.shows("#toast", "changed in another tab")
    behind.idle()
    assert behind.field("yellow blocks").is_checked() and behind.field("red blocks").is_checked()
    behind.enter("Rows", "10")
    tab.shows("#header", "10x20 cells")
