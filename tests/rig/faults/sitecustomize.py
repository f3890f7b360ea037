"""Put on a server's PYTHONPATH, this logs each AC solve and lets a test stall or break it.

The switches are files in the server's folder: from the SNR that it holds upward, `stall` makes
a solve wait, `raise` makes it fail and `miss` makes it not converge.
"""

import dataclasses
import os
import time
from contextlib import suppress
from pathlib import Path

import dab_core

FOLDER = Path(os.environ["DAB_RUNTIME_DIR"]).parent
solve_ac = dab_core.solve_ac


def is_on(switch, snr):
    with suppress(OSError, ValueError):
        return snr >= float((FOLDER / switch).read_text())
    return False


def watched(snr, **options):
    while is_on("stall", snr):
        time.sleep(0.02)
    if is_on("raise", snr):
        raise ArithmeticError("a private detail")
    with (FOLDER / "solved").open("a") as log:
        log.write(f"{snr}\n")
    solution = solve_ac(snr, **options)
    return dataclasses.replace(solution, converged=False) if is_on("miss", snr) else solution


dab_core.solve_ac = watched
