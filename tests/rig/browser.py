"""Where the system's Chromium is. As a script, it fails if there is none."""

import shutil
import sys

_NAMES = "chromium-headless-shell", "chromium", "chromium-browser"  # the lightest first


def system_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


if __name__ == "__main__":
    sys.exit(system_chromium() is None)
