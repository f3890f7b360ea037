"""A service that skips most of its start: it is forked with the libraries imported already."""

import multiprocessing
import os
import runpy
import site
import sys

from tests.rig.service import DAB, Service, until

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload([__name__, "tests.rig.libraries"])


class Forked(Service):
    """Only a command that begins with `DAB` is forked. A test of the start itself takes another."""

    def _spawn(self):
        if tuple(self._command[: len(DAB)]) != DAB:
            return super()._spawn()
        self._log.touch()
        setting = self._command[len(DAB) :], self._cwd, self._environment, self._log
        process = _Process(target=_become_dab, args=setting)
        process.start()
        until(lambda: process.poll() is not None or os.getsid(process.pid) == process.pid)
        return process


class _Process(FORKS.Process):
    """With the names that `subprocess.Popen` has."""

    def poll(self):
        return self.exitcode

    def wait(self):
        self.join()


def _become_dab(arguments, cwd, environment, log):
    """What `Service` and a new interpreter would do."""
    os.setsid()
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    with log.open("ab") as file:
        for stream in sys.stdout, sys.stderr:
            os.dup2(file.fileno(), stream.fileno())
    if path := environment.get("PYTHONPATH"):
        sys.path[:0] = path.split(os.pathsep)
        sys.modules.pop("sitecustomize", None)
        site.execsitecustomize()
    sys.argv[1:] = arguments
    runpy.run_module("dab_app", run_name="__main__")
