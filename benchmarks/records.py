"""Our thresholds beside the published ones. Prints Markdown. Arguments choose the cardinalities.

Each is what this finds, checked by a quadrature that shares no code with it:

    dab design --points M --rate BITS --shaping geometric --metric METRIC --effort EFFORT
"""

import math
import sys
import time

from threadpoolctl import threadpool_limits

from dab_core.shaping import checked_problem, run_search_for_rate
from tests.rig.plane_oracle import rates_of
from tests.rig.records import ATSC, DVB, RECORDS


def threshold(
    count: int, rate: float, metric: str, effort: int, peak_limit_db: float | None = None
) -> tuple[float, float]:
    """The SNR at which our design carries `rate`, and the seconds that it took."""
    started = time.perf_counter()
    problem = checked_problem(0, count, 2, "geometric", metric, peak_limit_db)
    *_, last = run_search_for_rate(problem, rate, effort)
    seconds = time.perf_counter() - started
    found = rates_of(last.best)[metric == "bit"]  # type: ignore[no-untyped-call]
    if abs(found - rate) > 1e-6:
        raise SystemExit(f"{count} points: the other quadrature finds {found}, not {rate}")
    return last.best.snr_db, seconds


def records(counts: list[int]) -> None:
    print("| Points | Metric | Record, dB | Effort 1 | Time | Effort | Ours, dB | Saved | Time |")
    print("|---" * 9 + "|")
    for count in counts:
        rate = 0.8 * math.log2(count)
        effort = 8 if count <= 256 else 3 if count <= 1024 else 1
        for metric, record in RECORDS[count].items():
            first, first_seconds = best, seconds = threshold(count, rate, metric, 1)
            if effort > 1:
                best, seconds = threshold(count, rate, metric, effort)
            cells = f"{record:.3f}", f"{first:.4f}", f"{first_seconds:.1f} s", effort, f"{best:.4f}"
            saved = f"{record - best:+.4f}", f"{seconds:.0f} s"
            print("", f"{count:,}", metric, *cells, *saved, "", sep=" | ", flush=True)


def standards() -> None:
    print("\n| Standard, at effort 1 | Saved, dB |\n|---|---|")
    for count, snrs in ATSC.items():
        rates = [math.log2(count) * fifteenths / 15 for fifteenths in (6, 8, 10, 12)]
        ours = [threshold(count, rate, "bit", 1)[0] for rate in rates]
        saved = ", ".join(f"{snr - own:+.4f}" for snr, own in zip(snrs, ours, strict=True))
        print(f"| ATSC 3.0, {count} points | {saved} |", flush=True)
    for count, (snr, *rates) in DVB.items():
        pairs = zip(rates, ("symbol", "bit"), strict=True)
        saved = ", ".join(f"{snr - threshold(count, r, m, 1, 0)[0]:+.4f}" for r, m in pairs)
        print(f"| DVB, {count} points | {saved} |", flush=True)


if __name__ == "__main__":
    threadpool_limits(1)
    if not sys.argv[1:]:
        standards()
    records([int(count) for count in sys.argv[1:]] or [*RECORDS])
