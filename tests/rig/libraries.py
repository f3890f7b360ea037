"""What the parent of every `forked.Forked` server has imported.

None of dab_app is here: each server imports that afresh, with its own settings.
"""

import gc
import inspect
from importlib import import_module

gc.disable()
for name in "dash", "diskcache", "flask_compress", "gunicorn.app.base", "gunicorn.workers.gthread":
    import_module(name)
for name in "capacity", "awgn", "files", "shaping":
    import_module(f"dab_core.{name}")
inspect.stack()  # Dash calls this, and the first call looks up the file of every module
gc.freeze()
gc.enable()
