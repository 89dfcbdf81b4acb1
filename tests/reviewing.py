"""Run a review server for a test, and talk to it as the page does."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import httpx
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from imgmaze.review.opening import Given, open_session
from imgmaze.review.server import address, listen, make_server
from tests.dot_maps import CELL, SIDE, draw, planted
from tests.painting import ground

GRID = Given(lambda settings: replace(settings, grid=(SIDE, SIDE)))


def small_map(folder):
    path = folder / "small map.png"
    Image.fromarray(draw(planted())).save(path)
    return path


FRAME = (20, 60, 480, 480)
ENTRIES = {"Destroyed": "#38a800", "Moderate damage": "#ff9500", "No damage": "#8400a8"}
FOOTPRINTS = dict(zip(ENTRIES, (2, 5, 8), strict=True))
"""The row of the map's cells in which each entry has its seven footprints."""
CROSSES = [(58 + 64 * n, 424 + 60 * (n % 2)) for n in range(7)]
"""Clear of the borders of the cells, which are 36 by 28 pixels."""


def small_sheet(folder):
    """A framed map with footprints that its legend lists, and blue crosses that it does not."""
    sheet = Image.new("RGB", (720, 560), "white")
    sheet.paste(Image.fromarray(ground(*FRAME[2:])), FRAME[:2])
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(18)
    pen.rectangle((19, 59, 500, 540), outline="black", width=2)
    pen.text((20, 18), "Building damage", "black", ImageFont.load_default(26))
    for at, (words, colour) in enumerate(ENTRIES.items()):
        pen.rectangle((520, 100 + 32 * at, 546, 118 + 32 * at), colour, "black")
        pen.text((556, 109 + 32 * at), words, "black", font, "lm")
        for x, y in footprints(words):
            turn = np.exp(1j * x) * np.array([-13 - 8j, 13 - 8j, 13 + 8j, -13 + 8j])
            pen.polygon([(x + corner.real, y + corner.imag) for corner in turn], colour, "#333333")
    for x, y in CROSSES:
        pen.line((x - 7, y, x + 7, y), "#0050e6", 5)
        pen.line((x, y - 7, x, y + 7), "#0050e6", 5)
    sheet.save(path := folder / "sheet.png")
    return path


def footprints(words):
    return [(60 + 64 * n, 40 + 36 * FOOTPRINTS[words] + 9 * (n % 3)) for n in range(7)]


def middle(row, col):
    return {"x": (col + 0.5) * CELL, "y": (row + 0.5) * CELL}


class Tab:
    def __init__(self, client, session=None, listener=None):
        self.client, self.session, self.listener = client, session, listener
        self.url, self.port = str(client.base_url), client.base_url.port
        self.revision, self.digests, self.parts = None, {}, {}
        self.call("state")

    def call(self, name, **body):
        body = {"revision": self.revision, "have": self.digests} | body
        answer = self.client.post(f"/api/{name}", json=body)
        if answer.is_success:
            state = answer.json()
            self.revision, self.digests = state["revision"], state["digests"]
            self.parts |= state["parts"]
        return answer

    def do(self, action, **details):
        return _accepted(self.call("change", change={"do": action, **details}))

    def line(self, key):
        return next(line for line in self.parts["legend"] if line["key"] == key)

    def save(self, overwrite=False):
        return _accepted(self.call("save", overwrite=overwrite))

    def refused(self, action, **details):
        answer = self.call("change", change={"do": action, **details})
        assert answer.status_code == 400, answer.text
        return answer.json()["error"]


def _accepted(answer):
    assert answer.is_success, answer.text
    return answer.json()


def _client(url):
    return httpx.Client(base_url=url, timeout=120, trust_env=False)


@contextmanager
def reviewing(image, out, given=GRID):
    """A server in this process, so that a test can see its session."""
    session = open_session(image, out, given)
    server = make_server(session)
    with listen(0) as listener, _client(address(listener)) as client:
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield Tab(client, session, listener)
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def run_review(*arguments):
    """The real command. How it ended is filled in once the block is over."""
    command = [sys.executable, "-m", "imgmaze", "review", "--no-browser", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    ending = SimpleNamespace()
    with subprocess.Popen([*command, *map(str, arguments)], **pipes) as process:
        try:
            url = re.search(r"http\S+", process.stdout.readline())
            assert url, process.stderr.read()
            with _client(url[0]) as client:
                yield Tab(client), ending
        finally:
            process.terminate()
            ending.stderr = process.communicate()[1]
            ending.code = process.returncode
