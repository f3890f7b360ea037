"""The `dab` command. It offers `main`.

Each subcommand is a file in `commands`. `arguments` has the flags that several share, and `output`
the ways to write a result.
"""

from dab_app.cli.dispatch import main

__all__ = ["main"]
