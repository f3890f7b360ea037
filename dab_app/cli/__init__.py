"""The `dab` command. It offers `main`.

Each subcommand is a file in `commands`, and `arguments` has the flags that several share. `report`
sends results where the flags say: as CSV through `output`, to a `terminal`, and to a `plot`.
"""

from dab_app.cli.dispatch import main

__all__ = ["main"]
