"""What a job does, and what it is called."""

import hashlib
from collections.abc import Callable

from dab_app.cache import Results, shared_store
from dab_app.forms import Form
from dab_app.runtime import RedisDownError
from dab_app.studies import Study, parse_request, slider_of


def job_name(kind: type[Study], form: Form) -> str:
    """A name that two forms share if they need the same solves, however they were spelled."""
    results = Results(None)
    later = kind(Form(kind.fields, form.values), results).later_settings()
    return hashlib.sha256(repr([kind.name, later, *results.missing]).encode()).hexdigest()[:24]


def solve_study(set_progress: Callable[[tuple[int, int]], object], request: object) -> Study:
    """Solve and cache what a study lacks. One solve that fails does not hold up the others."""
    kind, form = parse_request(request)
    slider = slider_of(request)
    results = Results(shared_store())
    while True:  # some tasks are known only from the results of others
        study = kind(form, results)
        if not results.missing:
            return study
        failure = None
        for task in sorted(results.missing.values(), key=lambda t: (t.snr != slider, t.rank)):
            set_progress((len(results.held), len(results.held) + len(results.missing)))
            try:
                results.solve(task)
            except RedisDownError:
                raise
            except Exception as error:
                error.add_note(f"while solving {task.key}")
                failure = failure or error
        if failure:
            raise failure
