"""dab claims -o claims.csv"""

from argparse import ArgumentParser, Namespace

from dab_app.cache import shared_store
from dab_app.cli.arguments import add_output
from dab_app.cli.output import check_writable, progress_bar, table_file, write_files
from dab_app.jobs import solve_request
from dab_app.runtime import require_extra
from dab_app.studies.paper import PaperStudy, claim_rows


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)


def run(options: Namespace) -> int:
    require_extra()
    check_writable(options.output)
    with progress_bar("Solving") as advance:
        study = solve_request({"study": "paper", "values": {}}, shared_store(), advance)
    assert isinstance(study, PaperStudy)
    header, *rows = claim_rows(study.sweeps)
    write_files(table_file((dict(zip(header, row, strict=True)) for row in rows), options.output))
    return 0
