"""The dashboard: `python app.py [--host HOST] [--port PORT]`, or `gunicorn app:server`."""

import sys

if __name__ == "__main__":
    from dab_app.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))
else:
    from dab_app.web import create_app

    app = create_app()
    server = app.server
