"""gunicorn's threaded worker, with a bound on what a slow client can hold."""

import os
import signal
import socket
import time
from contextlib import suppress
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

from dab_app.runtime import REQUEST_SECONDS

_LINGER_SECONDS = 2


class Worker(ThreadWorker):  # type: ignore[misc]
    """The stock worker waits without end for a client that stops sending or reading."""

    def init_process(self) -> None:
        self._deadlines: dict[socket.socket, float] = {}
        super().init_process()

    def init_signals(self) -> None:
        super().init_signals()
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # what it means is for the arbiter to say

    def handle_quit(self, *_: object) -> None:
        """Exit at once.

        Ctrl+C comes twice, from the terminal and from the arbiter, and the second would raise
        during an orderly exit.
        """
        os._exit(0)

    def handle(self, connection: Any) -> object:
        """Serve one request under a deadline, and return whether the connection stays open."""
        client = connection.sock
        self._deadlines[client] = time.monotonic() + REQUEST_SECONDS
        try:
            stays_open = super().handle(connection)
        finally:
            del self._deadlines[client]
        if not stays_open:
            _hang_up(client)
        return stays_open

    def notify(self) -> None:
        """Cut off each client that is past its deadline. gunicorn calls this every second."""
        super().notify()
        for client, deadline in self._deadlines.copy().items():
            if time.monotonic() > deadline:
                with suppress(OSError):
                    client.shutdown(socket.SHUT_RDWR)


def _hang_up(client: socket.socket) -> None:
    """Wait here for the client to close. gunicorn would wait in its main loop, stalling all."""
    with suppress(OSError):
        client.shutdown(socket.SHUT_WR)
        client.settimeout(_LINGER_SECONDS)
        client.recv(65536)
    with suppress(OSError):
        client.shutdown(socket.SHUT_RD)
