"""The subcommands. Each is a file with `add_arguments(parser)` and `run(options)`.

`run` returns the exit status. For bad input it raises `ValueError`, with a message that names the
cause. A file's docstring is its examples in the help. Only the file that is asked for is imported.
"""

HELP = {
    "serve": "serve the dashboard",
    "ac": "the capacity under an amplitude limit, and its PMF",
    "pc": "the best PMF under a power limit, or a textbook one",
    "rate": "the rates of your own constellation",
    "design": "search for a constellation, in 2D or 1D",
    "pas": "the points and the matcher for a code rate, by probabilistic amplitude shaping",
    "capture": "the MI, GMI and NGMI that a link achieved, from what it sent and received",
    "capacity": "the capacity of another channel, and its PMF",
    "prove": "prove the AC optimum, the fewest points for a gap, or the paper's rule",
    "claims": "the paper's claims, recomputed",
    "worker": "solve for the dashboards that share DAB_REDIS_URL",
}
