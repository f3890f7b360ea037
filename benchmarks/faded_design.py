"""What a design under Rayleigh fading costs, over the same design on AWGN. Prints Markdown."""

import time
from typing import Any
from unittest.mock import patch

from benchmarks.timing import print_row
from dab_core import design_constellation, limits

CASES = [
    (16, 10, "geometric", "bit"),
    (16, 10, "joint", "symbol"),
    (64, 15, "geometric", "symbol"),
    (64, 15, "probabilistic", "symbol"),
    (64, 15, "joint", "bit"),
    (256, 20, "geometric", "bit"),
    (256, 20, "probabilistic", "bit"),
]


def seconds(snr_db: float, count: int, **options: Any) -> float:
    """Return the mean processor time of a design, each run at an SNR that no cache has seen."""
    started = time.process_time()
    runs = 0
    while (spent := time.process_time() - started) < 1:
        design_constellation(snr_db + runs / 100, count, **options)
        runs += 1
    return spent / runs


@patch.object(limits, "usable_cores", lambda: 1)  # so that all the work is this process's
def main() -> None:
    """Print the times of each case on both channels, and their ratio."""
    print("\n| Points | SNR, dB | Shaping | Metric | AWGN, s | Rayleigh, s | Ratio |")
    print("|---" * 7 + "|")
    for count, snr_db, shaping, metric in CASES:
        on_awgn, faded = (
            seconds(snr_db, count, shaping=shaping, metric=metric, fading=fading)
            for fading in ("awgn", "rayleigh")
        )
        times = f"{on_awgn:.2f}", f"{faded:.2f}", f"{faded / on_awgn:.1f}"
        print_row(count, snr_db, shaping, metric, *times)


if __name__ == "__main__":
    main()
