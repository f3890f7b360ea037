import shlex
from collections import namedtuple

import pytest

from dab_app.cli import main
from tests.rig import SAMPLES

Run = namedtuple("Run", "status out err")


@pytest.fixture
def dab(capsys, monkeypatch):
    """Runs a command line among the samples, and gives its status, output and errors."""
    monkeypatch.chdir(SAMPLES)
    return lambda line: Run(main(shlex.split(line)), *capsys.readouterr())
