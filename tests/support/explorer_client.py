"""`Problem.explore` in a thread of the test, and a client that talks to it as the page does."""

import json
import queue
import threading
import time
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from unittest import mock
from urllib.parse import urlsplit

import pytest

from inc2sat import Problem, read_uvl
from support.settings import ROOT

CAMPER, HOUSE = ROOT / "examples" / "camper.uvl", ROOT / "examples" / "house.json"
JSON = {"Content-Type": "application/json"}


def camper():
    return read_uvl(CAMPER)


def house():
    return Problem.load(HOUSE)


def wait_for(is_so):
    for _ in range(6000):
        if is_so():
            return
        time.sleep(0.01)
    pytest.fail("it has not happened within a minute")


class Client:
    def __init__(self, address):
        self.address = address
        parts = urlsplit(address)
        assert parts.hostname == "127.0.0.1"
        self.port, self.path = parts.port, parts.path

    def start(self, method, path, body=None, headers=JSON):
        """A path without a slash at its start lies below the token."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path if path[:1] == "/" else self.path + path, body, headers)
        return connection

    def request(self, *arguments, **options):
        with closing(self.start(*arguments, **options)) as connection:
            response = connection.getresponse()
            response.text = response.read().decode()
            return response

    def post(self, path, choices=(), **data):
        return self.request("POST", path, json.dumps({"choices": choices, **data}))

    def ask(self, path, choices=(), **data):
        response = self.post(path, choices, **data)
        assert response.status == 200, response.text
        return json.loads(response.text)

    def model(self):
        return json.loads(self.request("GET", "model").text)


@contextmanager
def explored(problem, **options):
    """Give a client. Its `returned()` waits for what `explore` returns."""
    addresses, results = queue.SimpleQueue(), []
    thread = threading.Thread(
        target=lambda: results.append(problem.explore(**options)), daemon=True
    )
    with mock.patch("webbrowser.open", lambda address: addresses.put(address) or True):
        thread.start()
        client = Client(addresses.get(timeout=60))
    client.returned = lambda: thread.join(60) or results[0]
    try:
        yield client
    finally:
        with suppress(OSError):
            if thread.is_alive():
                client.post("done")
        client.returned()
