from dab_app.cli.dispatch import main

__all__ = ["main"]
