"""dab pas --rate 2 --points 8 --code-rate 5/6
dab pas --rate 3 --points 16 --code-rate 5/6 --block-length 128 -o link.json
dab pas --rate 2 --points 8 --code-rate 3/4 --block-length 2048 --shaping probabilistic
dab pas --rate 1.5:2.5:0.25 --points 8 --code-rate 5/6 --block-length 32:128:32
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from dab_app.cli.arguments import add_output, number_range
from dab_app.cli.output import check_writable, progress_bar, say, table_file, warn, write_files
from dab_app.cli.report import is_for_a_person
from dab_core import PasDesign, limits
from dab_core.link import (
    MATCHERS,
    MOST_ESS_BLOCK,
    PAS_SHAPINGS,
    PasRequest,
    better_smaller_pam,
    caveats,
    checked_request,
    design_for,
    link_table,
    shorter_ess_doubt,
)

_RATE_HELP = "of data, per real use: one number, or FIRST:LAST:STEP with both ends included"
_BLOCK_HELP = "of the matcher, or a range such as 32:256:32; without it the matcher is ideal"
_OUTPUT_HELP = "a table with a row for each point; one link as .json is the file for a simulator"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--rate", type=number_range, required=True, metavar="BITS", help=_RATE_HELP)
    add("--points", type=int, required=True, help="4 to 64 in each real dimension: 8 is 64QAM")
    add("--code-rate", required=True, metavar="R", help="such as 5/6")
    add("--block-length", type=_whole_range, metavar="N", help=_BLOCK_HELP)
    add("--matcher", choices=MATCHERS, help=f"default: ess up to {MOST_ESS_BLOCK}, and then ccdm")
    add("--shaping", choices=PAS_SHAPINGS, default="joint", help="probabilistic: equal spacing")
    add_output(parser, _OUTPUT_HELP)
    add("--csv", action="store_true", help="write CSV even to a terminal")


def run(options: Namespace) -> int:
    """Design a link for each rate and block length, and print a summary of each."""
    check_writable(options.output)
    requests = _checked_requests(options)
    designs: list[PasDesign] = []
    with progress_bar("Designing", is_wanted=len(requests) > 1) as advance:
        for request in requests:
            designs.append(design_for(request, options.shaping))
            advance(len(designs), len(requests))
    if options.output:
        _write(designs, options.output)

    options.output = None  # the summary is printed whether or not a file was written
    if is_for_a_person(options) and len(designs) == 1:
        _show_one(designs[0])
    else:
        if is_for_a_person(options):
            _show_several(designs)
        else:
            table_file(link_table(designs, is_summary=True), None)
        say(" ".join(caveats(designs[0]) if len(designs) == 1 else _caveats_of_several(designs)))
    _warn_of_a_shorter_ess(designs, options.shaping)
    return 0


def _whole_range(text: str) -> list[int]:
    """Return the whole numbers that `text` names, as one number or as FIRST:LAST:STEP."""
    numbers = number_range(text)
    if not all(number.is_integer() for number in numbers):
        raise ArgumentTypeError(f"must be whole numbers, not {text.strip()!r}")
    return [int(number) for number in numbers]


def _checked_requests(options: Namespace) -> list[PasRequest]:
    """Return a request for each rate and block length. One that is refused stops all of them."""
    lengths = options.block_length or [None]
    count = len(options.rate) * len(lengths)
    if count > limits.MAX_SWEEP:
        raise ValueError(
            f"--rate and --block-length ask for {count:,} links, and the most is"
            f" {limits.MAX_SWEEP:,}; take longer steps"
        )
    return [
        checked_request(rate, options.points, options.code_rate, length, options.matcher)
        for rate, length in product(options.rate, lengths)
    ]


def _write(designs: Sequence[PasDesign], path: str) -> None:
    """Write one design as its own JSON if `path` is named so, and otherwise write the table."""
    if len(designs) == 1 and Path(path).suffix.lower() == ".json":
        write_files({path: designs[0].text().encode()})
    else:
        write_files(table_file(link_table(designs, is_summary=False), path))


def _show_one(design: PasDesign) -> None:
    """Print a design for a person: its sentences, its points, and its matcher."""
    from dab_app.cli.terminal import show_points  # rich is slow to import, and a pipe needs none

    show_points(design.in_words(), design.constellation, str(design.matcher or ""))


def _show_several(designs: Sequence[PasDesign]) -> None:
    """Print a table for a person, with a row for each design."""
    from dab_app.cli.terminal import show_table

    count = len(designs[0].constellation)
    heading = (
        f"{count} points in each real dimension are {count**2}QAM. These links have an ideal code"
        f" of rate {designs[0].code_rate}, and rates are in bits per real use. The gap is to"
        f" Shannon capacity, and the gain is over the GMI of plain {count}PAM, both at the carried"
        " rate."
    )
    columns = "Rate", "Carried", "Matcher", "Rate loss", "SNR (dB)", "Gap (dB)", "Gain (dB)"
    rows = []
    for design in designs:
        matcher = design.matcher
        name = f"{matcher.kind.upper()} {matcher.block_length:,}" if matcher else "ideal"
        rates = f"{design.rate:g}", f"{design.carried_rate:.4f}"
        decibels = (f"{value:z.3f}" for value in (design.snr_db, design.gap_db, design.gain_db))
        rows.append([*rates, name, f"{design.rate_loss:.4f}", *decibels])
    show_table(heading, columns, rows)


def _caveats_of_several(designs: Sequence[PasDesign]) -> list[str]:
    """Return a sentence on the designs whose gain is over a PAM that a smaller one beats."""
    flattered = [design for design in designs if better_smaller_pam(design)]
    if not flattered:
        return []
    return [
        f"For {len(flattered):,} of these {len(designs):,} links, at rates up to"
        f" {max(design.rate for design in flattered):g}, a smaller plain PAM does better than the"
        f" {len(designs[0].constellation)}PAM that the gain is taken over. Judge those by the gap."
    ]


def _warn_of_a_shorter_ess(designs: Sequence[PasDesign], shaping: str) -> None:
    """Warn of each design whose CCDM does worse than the longest ESS, which is shorter."""
    has_several_rates = len({design.rate for design in designs}) > 1
    for design in designs:
        doubt = shorter_ess_doubt(design, shaping)
        if doubt:
            lead = f"At a rate of {design.rate:g}, " if has_several_rates else ""
            warn(limits.Doubt(lead + doubt.reason, doubt.offers))
