#!/bin/sh
# Installs the two programs that the tests drive, Chromium and Redis, where they are missing.
set -e
has() { command -v "$1" >/dev/null; }
has_chromium() { "${PYTHON:-python3}" -I "$(dirname "$0")/rig/browser.py"; }

if [ "$(id -u)" = 0 ] && has apt-get && ! { has_chromium && has redis-server; }; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        chromium-headless-shell redis-server fonts-inter >/dev/null
fi
has_chromium || "${PYTHON:-python3}" -m playwright install chromium
has redis-server || echo "redis-server is missing, so its tests will fail." \
    "Install it with 'sudo apt-get install redis-server' or 'brew install redis'." >&2
