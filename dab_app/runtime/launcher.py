"""Starting a job's process. This side imports no solver; dab_app/jobs/launched.py is the other.

On Linux a launcher has the solver imported, and forks at once for each job. It is reached through
a pair of sockets with no name, so there is no file to lose, and a job is no child of a web worker.
Elsewhere a fork is not safe, and each job starts an interpreter.
"""

import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from dab_app.runtime.environment import ONE_BLAS_THREAD, signing_secret

CAN_FORK = sys.platform == "linux"
# Ctrl+C must end the process with no traceback, also in the middle of its imports.
_SCRIPT = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_DFL);"
    " from dab_app.jobs.launched import main; main()"
)
_link: socket.socket | None = None
_starting = threading.Lock()


def prepare_server() -> None:
    """Set what a server's processes inherit. Its main one calls this before it imports NumPy."""
    os.environ.update(ONE_BLAS_THREAD)
    os.environ["DASH_SECRET_KEY"] = signing_secret()  # so that it outlasts its file


def start_launcher(*, ends_its_jobs: bool = True) -> None:
    """Start the process that forks for each job, where forking is safe.

    The launcher ends when this process and its forks have ended. It then `ends_its_jobs`, or else
    waits for them, as one does that was started because no launcher answered.
    """
    global _link
    if CAN_FORK:
        _link, far_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with far_end:
            mode = "launch" if ends_its_jobs else "launch-and-wait"
            _interpreter([mode], far_end.fileno())


def fork_launcher(launch_jobs: Callable[[socket.socket], None]) -> None:
    """Start the launcher as a fork, which spares it importing the solver again.

    Only a process that has no threads may do this.
    """
    global _link
    _link, far_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
    if os.fork() == 0:
        try:
            _link.close()
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.signal(signal.SIGUSR1, signal.SIG_IGN)  # sent by name, to rotate gunicorn's logs
            launch_jobs(far_end)
        finally:
            os._exit(0)
    far_end.close()


def run_in_process(name: str, run: str) -> None:
    """Run one job, and return once its process has ended, however it did."""
    if not CAN_FORK:
        _interpreter(["job", name, run], subprocess.DEVNULL).wait()
        return
    near_end, far_end = socket.socketpair()
    with near_end:
        with far_end, _starting:
            if not _hand_over(f"{name} {run}", far_end):
                start_launcher(ends_its_jobs=False)
                _hand_over(f"{name} {run}", far_end)
        near_end.recv(1)  # the job holds the far end, and sends nothing


def _hand_over(job: str, far_end: socket.socket) -> bool:
    """Send a job and its end of a socket to the launcher, and return whether it took them."""
    with suppress(ConnectionError):
        return bool(_link and socket.send_fds(_link, [job.encode()], [far_end.fileno()]))
    return False


def _interpreter(arguments: Sequence[str], stdin: int) -> "subprocess.Popen[bytes]":
    """Start a Python that runs jobs/launched.py, and finds the same modules as this one."""
    path = os.pathsep.join(folder or os.curdir for folder in sys.path)
    environment = os.environ | ONE_BLAS_THREAD | {"PYTHONPATH": path}
    command = [sys.executable, "-P", "-c", _SCRIPT, *arguments]
    return subprocess.Popen(command, stdin=stdin, env=environment)
