"""Run a review server for a test, and talk to it as the page does."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import httpx
from PIL import Image

from imgmaze.review.opening import Given, open_session
from imgmaze.review.server import address, listen, make_server
from tests.dot_maps import CELL, SIDE, draw, planted

GRID = Given(lambda settings: replace(settings, grid=(SIDE, SIDE)))


def small_map(folder):
    path = folder / "small map.png"
    Image.fromarray(draw(planted())).save(path)
    return path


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
