"""The processes that serve the dashboard: gunicorn where it exists, and waitress elsewhere.

It offers `serve`. `gunicorn_settings` is a configuration file for gunicorn, and `threads` its
worker. Nothing here imports NumPy before a fork, except on Linux: on macOS that can crash a worker.
"""

from dab_app.server.serving import serve

__all__ = ["serve"]
