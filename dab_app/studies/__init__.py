"""What each page needs solved. A web request looks at a study; a job solves what it lacks."""

import hashlib
from collections.abc import Callable

from dab_app.cache.results import Results
from dab_app.cache.stores import shared_store
from dab_app.forms.form import Form, FormError, as_number
from dab_app.runtime.redis_link import RedisDownError
from dab_app.studies.ac import AcStudy
from dab_app.studies.algorithm import AlgorithmStudy
from dab_app.studies.base import Study
from dab_app.studies.design import DesignStudy
from dab_app.studies.equilattice import EquilatticeStudy
from dab_app.studies.own import OwnStudy
from dab_app.studies.paper.study import PaperStudy
from dab_app.studies.pc import PcStudy

STUDIES: dict[str, type[Study]] = {
    study.name: study
    for study in (
        *(AcStudy, PcStudy, EquilatticeStudy),
        *(AlgorithmStudy, PaperStudy, DesignStudy, OwnStudy),
    )
}


def parse_request(request: object) -> tuple[type[Study], Form]:
    """The study and the form in {"study": name, "values": {field: text}}."""
    if not isinstance(request, dict) or str(request.get("study")) not in STUDIES:
        raise FormError(f"The study must be one of {', '.join(STUDIES)}.")
    kind = STUDIES[request["study"]]
    return kind, Form(kind.fields, request.get("values"))


def slider_of(request: object) -> float:
    """Where the visitor's slider was, or NaN."""
    return as_number(str(request.get("at")) if isinstance(request, dict) else "")


def work_of(kind: type[Study], form: Form) -> str:
    """A name that two forms share if they need the same solves, however they were spelled."""
    results = Results(None)
    later = kind(Form(kind.fields, form.values), results).later_work()
    return hashlib.sha256(repr([kind.name, later, *results.missing]).encode()).hexdigest()[:24]


def solve_study(set_progress: Callable[[tuple[int, int]], object], request: object) -> Study:
    """Solve and cache what a study lacks. One solve that fails does not hold up the others."""
    kind, form = parse_request(request)
    results, slider = Results(shared_store()), slider_of(request)
    while True:  # some tasks are known only from the results of others
        study, failure = kind(form, results), None
        if not results.missing:
            return study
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
