"""Our thresholds beside the published ones. Prints Markdown. Arguments choose the cardinalities.

Each is what this finds, checked by a quadrature that shares no code with it:

    dab design --points M --rate BITS --shaping geometric --metric METRIC --effort EFFORT

Under fading that has `--fading rayleigh`, and for both channels `--fading awgn` too.
"""

import math
import sys
import time
from dataclasses import replace

from threadpoolctl import threadpool_limits

from benchmarks.timing import print_row
from dab_core import Fading, Rating
from dab_core.shaping import at_threshold, checked_problem, run_search_for_rate
from tests.rig.plane_oracle import rates_of, rayleigh_rates_of
from tests.rig.records import ATSC, ATSC_RAYLEIGH, CLIMBED_FROM_ATSC, DVB, FIFTEENTHS, RECORDS


def checked_snr_db(design: Rating, rate: float, metric: str) -> float:
    """Return the SNR of `design`, and stop unless another quadrature finds `rate` there."""
    oracle, tolerance = (rayleigh_rates_of, 1e-5) if design.fading else (rates_of, 1e-6)
    other_rate = oracle(design)[metric == "bit"]  # type: ignore[no-untyped-call]
    if abs(other_rate - rate) > tolerance:
        raise SystemExit(f"{design!r}: the other quadrature finds {other_rate}, not {rate}")
    return design.snr_db


def threshold(
    count: int,
    rate: float,
    metric: str,
    effort: int,
    peak_limit_db: float | None = None,
    **options: object,
) -> tuple[float, float]:
    """Return the SNR at which our design carries `rate`, and the seconds that it took."""
    started = time.perf_counter()
    problem = checked_problem(0, count, 2, "geometric", metric, peak_limit_db, **options)
    *_, last = run_search_for_rate(problem, rate, effort)
    seconds = time.perf_counter() - started
    return checked_snr_db(last.best, rate, metric), seconds


def thresholds_for_both(count: int, rate: float) -> tuple[float, float]:
    """Return the GMI thresholds on AWGN and Rayleigh fading of one design for both."""
    problem = checked_problem(0, count, 2, "geometric", "bit")
    faded = replace(problem, fading=Fading.rayleigh())
    *_, last = run_search_for_rate(problem, rate, 1, [faded.fading])
    under_fading = at_threshold(faded, last.best.constellation, rate)
    return checked_snr_db(last.best, rate, "bit"), checked_snr_db(under_fading, rate, "bit")


def records(counts: list[int]) -> None:
    """Print our thresholds beside the published records, for each of the `counts` of points."""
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
    """Print the SNR that our designs save over those of ATSC 3.0 and DVB."""
    print("\n| Standard, at effort 1 | Saved, dB |\n|---|---|")
    for count, snrs in ATSC.items():
        rates = [math.log2(count) * fifteenths / 15 for fifteenths in FIFTEENTHS]
        ours = [threshold(count, rate, "bit", 1)[0] for rate in rates]
        saved = ", ".join(f"{snr - our_snr:+.4f}" for snr, our_snr in zip(snrs, ours, strict=True))
        print(f"| ATSC 3.0, {count} points | {saved} |", flush=True)
    for count, (snr, *rates) in DVB.items():
        pairs = zip(rates, ("symbol", "bit"), strict=True)
        saved = ", ".join(f"{snr - threshold(count, r, m, 1, 0)[0]:+.4f}" for r, m in pairs)
        print(f"| DVB, {count} points | {saved} |", flush=True)


def under_fading(counts: list[int]) -> None:
    """Print our thresholds under Rayleigh fading beside those of ATSC 3.0."""
    print("\nGMI thresholds in dB, at effort 1. They are information rates, not coded results.\n")
    print(
        "| Points | Code rate | ATSC: AWGN | Rayleigh | Climbed from ATSC | Ours for Rayleigh"
        " | Saved | Time | Ours for both: AWGN | Rayleigh | Mean saved | Beats both |"
    )
    print("|---" * 12 + "|")
    for count in counts:
        known = FIFTEENTHS, ATSC[count], ATSC_RAYLEIGH[count], CLIMBED_FROM_ATSC[count]
        for fifteenths, on_awgn, faded, climbed in zip(*known, strict=True):
            rate = math.log2(count) * fifteenths / 15
            ours, seconds = threshold(count, rate, "bit", 1, fading="rayleigh")
            both = thresholds_for_both(count, rate)
            saved = on_awgn - both[0], faded - both[1]
            print_row(
                count,
                f"{fifteenths}/15",
                *(f"{snr:.3f}" for snr in (on_awgn, faded, climbed, ours)),
                f"{faded - ours:+.3f}",
                f"{seconds:.0f} s",
                *(f"{snr:.3f}" for snr in both),
                f"{sum(saved) / 2:+.3f}",
                "yes" if min(saved) > 0.0005 else "no",  # ATSC's are rounded to 0.001
            )


def seeds(counts: list[int]) -> None:
    """Print the thresholds that five seeds reach, to show how much a result owes to luck."""
    print("\n| Points | GMI record, dB | Effort 4, seeds 0 to 4 |\n|---|---|---|")
    for count in counts:
        ours = (threshold(count, 0.8 * math.log2(count), "bit", 4, seed=k)[0] for k in range(5))
        print_row(count, RECORDS[count]["bit"], ", ".join(f"{snr:.4f}" for snr in ours))


if __name__ == "__main__":
    threadpool_limits(1)
    if not sys.argv[1:]:
        standards()
    chosen = [int(count) for count in sys.argv[1:]] or [*RECORDS]
    records(chosen)
    if in_atsc := [count for count in chosen if count in ATSC]:
        under_fading(in_atsc)
    if narrowly_beaten := [count for count in chosen if count in (128, 256)]:
        seeds(narrowly_beaten)
