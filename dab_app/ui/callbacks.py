"""The callbacks behind a view.

One reaches the server: the background one, which solves what the cache lacks. assets/view.js
decides when to call it, and assets/job.js how often to poll.
"""

from dash import ALL, ClientsideFunction, Input, Output, callback, clientside_callback

STORES = "load", "job", "progress", "outcome"


def connect(view: str) -> None:
    """Register the callbacks of `view`: the background job, and three that reach its script."""

    def store(name: str) -> tuple[str, str]:
        return f"{view}-{name}", "data"

    callback(
        Output(*store("outcome")),
        Input(*store("job")),
        background=True,
        progress=[Output(*store("progress"))],
        prevent_initial_call=True,
    )(_solved_by_a_job)
    fields = Input({"view": view, "field": ALL}, "value")
    # Only a callback with an output runs when its page loads, so this one has a mock one.
    mock = Output(f"{view}-load", "clear_data")
    clientside_callback(ClientsideFunction("dab", "controls"), mock, fields, Input(*store("load")))
    for name in "progress", "outcome":
        function = ClientsideFunction("dab", name)
        clientside_callback(function, Input(*store(name)), prevent_initial_call=True)


def _solved_by_a_job(set_progress: object, request: object) -> None:
    """Do nothing: Dash needs a function, but web/job_manager.py queues the request instead."""
