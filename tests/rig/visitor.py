"""A visitor without a browser, who makes the requests that a page makes."""

import gzip
import http.client
import re
import socket
import time
from functools import cache
from typing import Any
from urllib.parse import urlencode, urlsplit

import orjson


class Visitor:
    """One view of one page, with `values` in its controls."""

    def __init__(self, url: str, view: str, **values: Any) -> None:
        self.url = url
        self.view = view
        self.values = values
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=120)
        self._handles: dict[str, str] = {}
        self.latencies: dict[str, list[float]] = {}

    def request(
        self, path: str, body: object = None, kind: str = "other", packing: str = "gzip"
    ) -> tuple[int, bytes]:
        """GET, or with a body POST. Like a browser, it reconnects if an idle link was closed."""
        headers = {"Content-Type": "application/json", "Accept-Encoding": packing}
        method, content = ("GET", None) if body is None else ("POST", orjson.dumps(body))
        started = time.perf_counter()
        for is_last in False, True:
            try:
                self._connection.request(method, urlsplit(self.url).path + path, content, headers)
                response = self._connection.getresponse()
                break
            except ConnectionError:
                self._connection.close()
                if is_last:
                    raise
        answer = response.read()
        self.latencies.setdefault(kind, []).append(time.perf_counter() - started)
        is_packed = response.getheader("Content-Encoding") == "gzip" and kind != "script"
        return response.status, gzip.decompress(answer) if is_packed else answer

    def close(self) -> None:
        self._connection.close()

    def load_scripts(self) -> None:
        """Fetch every script and style sheet, as a browser asks for them. They stay packed."""
        page = self.request("/", kind="page")[1].decode()
        for path in re.findall(r'(?:src|href)="(/[^"]+)"', page):
            if self.request(path, kind="script", packing="gzip, deflate, br, zstd")[0] != 200:
                raise RuntimeError(f"{path} is missing")

    def open(self) -> None:
        """Load the page and its layout."""
        path = f"{urlsplit(self.url).path}/{'rate' if self.view == 'own' else self.view}"
        self.request(path.removeprefix(urlsplit(self.url).path), kind="page")
        location = [
            {"id": "_pages_location", "property": "pathname", "value": path},
            {"id": "_pages_location", "property": "search", "value": ""},
        ]
        outputs = [
            {"id": "_pages_content", "property": "children"},
            {"id": "_pages_store", "property": "data"},
        ]
        self._callback(location, outputs, {}, "page")

    def show(self) -> dict[str, Any]:
        """What the server draws from its cache. "work" is set if there is more to solve."""
        status, answer = self.request("/_view", {"study": self.view, "values": self.values}, "show")
        if status != 200:
            raise RuntimeError(f"the view answered {status}: {answer[:200]!r}")
        return dict(orjson.loads(answer))

    def start(self) -> None:
        """Ask for what is missing to be solved."""
        self._handles = self._job({"study": self.view, "values": self.values}, {})

    def poll(self) -> dict[str, Any]:
        """The status of the job."""
        answer = self._job(None, {key: self._handles[key] for key in ("cacheKey", "job")})
        if outcome := answer.get("response"):
            return dict(outcome[f"{self.view}-outcome"]["data"])
        return dict(answer["progress"][f"{self.view}-progress.data"])

    def cancel(self) -> None:
        self._job(None, {"oldJob": self._handles["job"]})

    def wait(self) -> dict[str, Any]:
        """Poll until the job ends."""
        while (status := self.poll())["state"] in ("waiting", "running"):
            time.sleep(status["poll_ms"] / 1000)
        return status

    def solve(self) -> dict[str, Any]:
        self.start()
        return self.wait()

    def download(self, what: str) -> tuple[int, bytes]:
        return self.request(f"/_download/{what}", {"study": self.view, "values": self.values})

    def _job(self, request: object, query: dict[str, str]) -> Any:
        job = {"id": f"{self.view}-job", "property": "data", "value": request}
        return self._callback(
            [job], {"id": f"{self.view}-outcome", "property": "data"}, query, "job"
        )

    def _callback(
        self, inputs: list[Any], outputs: object, query: dict[str, str], kind: str
    ) -> Any:
        output = _callback_names(self.url)[inputs[0]["id"]]
        body = {"output": output, "outputs": outputs, "inputs": inputs, "changedPropIds": []}
        status, answer = self.request(f"/_dash-update-component?{urlencode(query)}", body, kind)
        if status != 200:
            raise RuntimeError(f"{output} answered {status}: {answer[:200]!r}")
        return orjson.loads(answer)


def slow_download(port: int, request: object) -> socket.socket:
    """A client that has asked for a table, and will read nothing unless its caller does."""
    client = socket.socket()
    client.settimeout(120)
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.connect(("127.0.0.1", port))
    body = orjson.dumps(request)
    head = "POST /_download/table HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    client.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
    return client


@cache
def _callback_names(url: str) -> dict[str, str]:
    """Each server callback's name, by its first input."""
    callbacks = orjson.loads(Visitor(url, "").request("/_dash-dependencies")[1])
    return {c["inputs"][0]["id"]: c["output"] for c in callbacks if not c["clientside_function"]}
