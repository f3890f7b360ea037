"""Requests that no page would make, and the headers on every answer."""

import gzip
import hashlib
import http.client
import urllib.request

import pytest

from tests.rig.visitor import Visitor


@pytest.mark.parametrize(
    ("view", "values"),
    [
        ("ac", {"to": "1e9"}),
        ("ac", {"tol": "nan"}),
        ("ac", {"from": None}),
        ("ac", {"to": 5}),
        ("ac", {"method": ["newton"]}),
        ("ac", {"method": "classic", "from": "21"}),
        ("pc", {"gap": "0"}),
        ("pc", {"show": "fixed", "points": "1025"}),
        ("equilattice", {"points": "1024, 1023"}),
        ("equilattice", {"also": "custom"}),
        ("algorithm", {"channel": "pc", "points": "33"}),
        ("design", {"block": "1000000000"}),
        ("design", {"rate": "-1"}),
        ("own", {"own": "0"}),
        ("own", {"own": "1\n" * 600_000}),
    ],
    ids=lambda value: str(value)[:40],
)
def test_every_route_checks_its_arguments(server, view, values):
    visitor = Visitor(server.url, view, **values)
    assert visitor.show()["refusal"]
    assert visitor.solve()["message"] == "These settings are outside the limits."
    assert visitor.download("table")[0] == 400


def test_a_table_is_never_saved_with_holes(server):
    assert Visitor(server.url, "ac", tol="0.00123").download("table")[0] == 409


def answer_to(server, body, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    headers["Content-Type"] = "application/json"
    connection.request("POST", "/_dash-update-component", body, headers)
    response = connection.getresponse()
    return response.status, response.read()


def test_large_and_packed_bodies_are_refused(server):
    assert answer_to(server, b"", **{"Content-Length": "4000001"})[0] == 413
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request("POST", "/_capture", b"", {"Content-Length": "16000001"})
    assert connection.getresponse().status == 413
    assert answer_to(server, gzip.compress(b"{}"), **{"Content-Encoding": "gzip"})[0] == 415


@pytest.mark.parametrize(
    "body",
    [
        b"{",
        b"[]",
        b'{"output": [1]}',
        b'{"output": "nothing.here"}',
        b'{"output": "ac-outcome.data"}',
        b'{"output": "ac-outcome.data", "inputs": [1]}',
    ],
)
def test_a_malformed_request_is_the_senders_fault(server, body):
    status, answer = answer_to(server, body)
    assert status == 400
    assert b"Traceback" not in answer
    assert b".py" not in answer


def test_headers_health_and_no_debug_tools(server):
    with urllib.request.urlopen(f"{server.url}/ac") as response:
        headers, page = response.headers, response.read()
    scripts = headers["Content-Security-Policy"].split(";")[1]
    assert scripts.startswith(" script-src 'self' 'sha256-")
    assert "unsafe" not in scripts
    assert (headers["X-Content-Type-Options"], headers["X-Frame-Options"]) == (
        "nosniff",
        "SAMEORIGIN",
    )
    assert b'"ui":false' in page
    assert Visitor(server.url, "").request("/healthz") == (200, b"ok")
    (folder,) = (server.folder / "run").iterdir()
    assert folder.stat().st_mode & 0o077 == 0
    assert (folder / "secret").read_bytes() not in page


def test_a_compressed_style_sheet_is_not_sent_twice(server):
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    headers = {"Accept-Encoding": "gzip, deflate, br, zstd"}
    connection.request("GET", "/assets/style.css", headers=headers)
    first = connection.getresponse()
    assert (bool(first.read()), bool(first.headers["Content-Encoding"])) == (True, True)
    known = {"If-None-Match": first.headers["ETag"]}
    connection.request("GET", "/assets/style.css", headers=headers | known)
    assert connection.getresponse().status == 304
    connection.close()


@pytest.mark.parametrize(("size", "status"), [(16_000_000, 200), (16_000_001, 413)])
def test_a_chunked_upload_is_whole_or_refused(server, size, status):
    content = bytes(size)
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    connection.request("POST", "/_capture", iter([content]))  # with no length, so in chunks
    response = connection.getresponse()
    is_whole = response.read().decode() == hashlib.sha256(content).hexdigest()
    assert (response.status, is_whole) == (status, status == 200)
