"""The process that dab_app/runtime/launcher.py starts: one job, or the launcher of many."""

import gc
import os
import signal
import socket
import sys
from contextlib import suppress

from dab_app.jobs.runner import run_job
from dab_app.studies import all_studies


def main() -> None:
    """Run the one job that the arguments name, or launch those that come on standard input."""
    mode, *job = sys.argv[1:]
    if mode == "job":
        run_job(job[0], job[1])
    launch_jobs(socket.socket(fileno=sys.stdin.fileno()))
    if mode == "launch-and-wait":
        with suppress(ChildProcessError):
            os.wait()  # for all of them, since their signal is ignored
    os._exit(0)


def launch_jobs(link: socket.socket) -> None:
    """Fork a process for each job that comes through `link`, until its other end closes."""
    all_studies()
    gc.freeze()  # or a job's first collection would copy every page that it shares
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the system clears away what has ended
    launcher = os.getpid()
    while True:
        job, held_open, *_ = socket.recv_fds(link, 256, 1)
        if not job:
            return
        if os.fork() == 0:
            link.close()
            name, run = job.decode().split()
            run_job(name, run, is_orphan=lambda: os.getppid() != launcher)
        os.close(held_open[0])
