"""dab pas --rate 2 --points 8 --code-rate 5/6
dab pas --rate 3 --points 16 --code-rate 5/6 --block-length 128 -o link.json
dab pas --rate 2 --points 8 --code-rate 3/4 --block-length 2048 --shaping probabilistic
"""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from dab_app.cli.arguments import add_output
from dab_app.cli.output import check_writable, table_file, write_files
from dab_app.cli.report import is_for_a_person
from dab_core import design_pas
from dab_core.files import link_table
from dab_core.link import MATCHERS, MOST_ESS_BLOCK, PAS_SHAPINGS

_FLAGS = {"cardinality": "--points", "code_rate": "--code-rate", "block_length": "--block-length"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--rate", type=float, required=True, metavar="BITS", help="of data, per real use")
    add("--points", type=int, required=True, help="4, 8, 16, 32 or 64, in each real dimension")
    add("--code-rate", required=True, metavar="R", help="such as 5/6")
    add("--block-length", type=int, metavar="N", help="of the matcher; without it that is ideal")
    add("--matcher", choices=MATCHERS, help=f"default: ess up to {MOST_ESS_BLOCK}, and then ccdm")
    add("--shaping", choices=PAS_SHAPINGS, default="joint", help="probabilistic: equal spacing")
    add_output(parser, "the link: as .json, or else as a table with a row for each point")
    add("--csv", action="store_true", help="write CSV even to a terminal")


def run(options: Namespace) -> int:
    check_writable(file := options.output)
    try:
        design = design_pas(
            options.rate,
            options.points,
            options.code_rate,
            block_length=options.block_length,
            matcher=options.matcher,
            shaping=options.shaping,
        )
    except ValueError as error:
        raise ValueError(
            re.sub("|".join(_FLAGS), lambda name: _FLAGS[name[0]], str(error))
        ) from None
    if file and Path(file).suffix.lower() == ".json":
        write_files({file: design.text().encode()})
    elif file:
        write_files(table_file(link_table(design, is_summary=False), file))
    options.output = None
    if is_for_a_person(options):
        from dab_app.cli.terminal import show_points

        show_points(design.in_words(), design.constellation, str(design.matcher or ""))
    else:
        table_file(link_table(design, is_summary=True), None)
    return 0
