"""The dashboard: `python app.py [--host HOST] [--port PORT]`, or `gunicorn app:server`."""

import runpy
import sys

if __name__ == "__main__":
    # Hands over to `dab serve` as the main module, which a job's process then need not import.
    sys.argv.insert(1, "serve")
    runpy.run_module("dab_app", run_name="__main__", alter_sys=True)
else:
    from dab_app.web import create_app

    app = create_app()
    server = app.server
