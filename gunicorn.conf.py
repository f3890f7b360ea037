"""gunicorn reads this by itself, so `gunicorn app:server` has the settings of `dab serve`."""

from dab_app.server.gunicorn_settings import *  # noqa: F403
