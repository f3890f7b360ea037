"""`python -m dab_app` is the `dab` command."""

import sys

from dab_app.cli import main

sys.exit(main())
