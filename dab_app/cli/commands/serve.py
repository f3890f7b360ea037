"""dab serve --port 9000"""

from argparse import ArgumentParser, Namespace

from dab_core.limits import Interval


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8050, help="default: %(default)s")


def run(options: Namespace) -> int:
    """Serve the dashboard until it is interrupted."""
    from dab_app.server import serve

    serve(options.host, Interval(1, 65535).integer("--port", options.port))
    return 0
