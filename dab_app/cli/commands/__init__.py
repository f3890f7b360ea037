"""The subcommands. Each file has a `HELP` line, `add_arguments(parser)` and `run(options)`.

`run` returns the exit status. For bad input it raises `ValueError`, with a message that names the
cause. What only `run` needs and is slow to import, such as Dash, is imported there.
"""

# In the order of `dab --help`.
NAMES = [
    "serve",
    "ac",
    "pc",
    "rate",
    "claims",
    "worker",
]
