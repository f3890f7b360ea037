"""A real server on loopback and a real browser, for the benchmarks and the tests."""

import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self, TypeVar

import psutil
from playwright.sync_api import Browser, sync_playwright

from tests.rig import ROOT
from tests.rig.browser import system_chromium

T = TypeVar("T")

DAB = (sys.executable, "-m", "dab_app")
SERVE = (*DAB, "serve", "--port", "{port}")
APP_PY = (sys.executable, "app.py", "--port", "{port}")
_OFFLINE = "disable-background-networking disable-component-update disable-sync disable-quic"
# Without its bytecode, each process of a fresh install would compile SciPy and Dash again.
_NOT_INHERITED = "DAB_", "DASH_", "PYTHONDONTWRITEBYTECODE"


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def until(condition: Callable[[], T], seconds: float = 60) -> T:
    """The first true value of `condition`. The limit is there to end a hang, not to time."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{condition} stayed false for {seconds} s")
        time.sleep(0.05)
    return value


class Service:
    """A command in a session of its own, with its cache and its log in `folder`."""

    def __init__(
        self,
        folder: Path,
        command: Sequence[str] = SERVE,
        cwd: Path = ROOT,
        port: int | None = None,
        **settings: str,
    ) -> None:
        self.folder = folder
        self.port = port or free_port()
        self._cwd = cwd
        self.url = f"http://127.0.0.1:{self.port}"
        self._command = [part.replace("{port}", str(self.port)) for part in command]
        self._log = folder / f"{self.port}.log"
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(_NOT_INHERITED)}
        folders = {"DAB_CACHE_DIR": str(folder / "cache"), "DAB_RUNTIME_DIR": str(folder / "run")}
        self._environment = inherited | folders | {"DAB_WARM_UP": "0"} | settings

    def start(self) -> Self:
        self.process = self._spawn()
        return self

    def _spawn(self) -> "subprocess.Popen[bytes]":
        with self._log.open("ab") as log:
            return subprocess.Popen(
                self._command,
                cwd=self._cwd,
                env=self._environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def __enter__(self) -> Self:
        """Start, and wait until it serves."""
        self.start()
        try:
            until(self._is_healthy)
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    @property
    def is_running(self) -> bool:
        return hasattr(self, "process") and self.process.poll() is None

    @property
    def log(self) -> str:
        return self._log.read_text()

    def processes(self) -> list[psutil.Process]:
        """Every live process that came from the command, orphans too."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if os.getsid(process.pid) == self.process.pid and process.status() != "zombie":
                    found.append(process)
        return found

    def web_workers(self) -> list[psutil.Process]:
        """The children that listen, as the launcher of jobs does not."""
        children = psutil.Process(self.process.pid).children()
        return [child for child in children if child.net_connections()]

    def jobs(self) -> list[psutil.Process]:
        """The processes that solve, which are the ones that have lowered their priority."""
        found = []
        for process in self.processes():
            with suppress(psutil.Error):
                if process.nice() > os.nice(0):
                    found.append(process)
        return found

    def kill(self) -> None:
        if not hasattr(self, "process"):
            return
        if self.is_running or self.processes():
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        until(lambda: not self.processes())
        del self.process  # its id may now go to another

    def _is_healthy(self) -> bool:
        if not self.is_running:
            raise RuntimeError(f"the server ended:\n{self.log}")
        with suppress(OSError), urllib.request.urlopen(f"{self.url}/healthz", timeout=30):
            return True
        return False


@contextmanager
def chromium(*more_flags: str) -> Iterator[Browser]:
    """The system's Chromium if there is one, and else Playwright's own."""
    flags = [f"--{flag}" for flag in _OFFLINE.split()]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=system_chromium(), args=[*flags, *more_flags]
        )
