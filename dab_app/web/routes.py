"""What the server answers besides Dash's own routes: health, downloads and uploads."""

from collections.abc import Iterable

from flask import Blueprint, Response, request

from dab_app.cache.results import Results
from dab_app.cache.stores import shared_store
from dab_app.downloads import tables as exports
from dab_app.forms.form import FormError
from dab_app.runtime.redis_link import DOWN, RedisDownError
from dab_app.studies import parse_request, slider_of
from dab_app.studies.algorithm import AlgorithmStudy
from dab_app.studies.base import Study
from dab_app.studies.design import DesignStudy
from dab_app.studies.own import OwnStudy
from dab_app.studies.paper.claims import claims
from dab_app.studies.paper.figures import FIGURES
from dab_app.studies.paper.study import PaperStudy
from dab_core.files.reading.decoding import decode

routes = Blueprint("dab", __name__)


def healthz() -> Response:
    """Touches neither the cache nor Redis: a restart of this process would mend neither."""
    return _text("ok", 200)


@routes.post("/_download/<what>")
def download(what: str) -> Response:
    """A file of what is on the page. The body is the page's request."""
    results = Results(shared_store())
    try:
        kind, form = parse_request(body := request.get_json(silent=True))
        study = kind(form, results)
        if not study.can_save(results) and what != "pmf":
            return _text("The results for this file are not all solved.", 409)
        name, content = _file(study, what, slider_of(body))
    except FormError as error:
        return _text(str(error), 400)
    except RedisDownError:
        return _text(DOWN, 503)
    response = Response(content, mimetype="text/csv" if ".csv" in name else "application/x-matlab")
    response.headers["Content-Disposition"] = f'attachment; filename="{name}"'
    return response


def _file(study: Study, what: str, snr: float) -> tuple[str, Iterable[str] | bytes]:
    match study, what:
        case _, "pmf" if solutions := study.pmfs_at(snr):
            return f"{study.name}-pmf-{snr:g}dB.csv", exports.table_csv(solutions)
        case OwnStudy() as own, "reweighted" if solutions := own.reweighted_at(snr):
            return f"reweighted-pmf-{snr:g}dB.csv", exports.table_csv(solutions)
        case DesignStudy(chosen=chosen, export=export), "table" if chosen:
            return f"{export}-{len(chosen.pmf)}-pam.csv", exports.table_csv([chosen])
        case _, "table" if solutions := study.table():
            return f"{study.name}-table.csv", exports.table_csv(solutions)
        case AlgorithmStudy(steps=steps, method=method), "steps":
            return f"{method}-steps.csv", exports.steps_csv(steps)
        case PaperStudy() as paper, "claims":
            return "claims.csv", exports.claims_csv(claims(paper))
        case PaperStudy() as paper, _ if what in FIGURES:
            return f"{what}.csv", exports.figure_csv(FIGURES[what].panels(paper))
        case DesignStudy(chosen=chosen, export=export), "mat" if chosen:
            return f"{export}-{len(chosen.pmf)}-pam.mat", exports.matlab_file(chosen)
        case DesignStudy(chosen=chosen, export=export), "qam" if chosen:
            return f"{export}-{len(chosen.pmf) ** 2}-qam.csv", exports.qam_csv(chosen)
    raise FormError("There is nothing solved to put in this file.")


@routes.post("/_decode")
def decode_upload() -> Response:
    """The text of an uploaded file, which the page puts in its box. Nothing is kept."""
    try:
        return _text(decode(request.get_data()), 200)
    except ValueError as error:
        return _text(str(error), 400)


def _text(text: str, status: int) -> Response:
    return Response(text, status, mimetype="text/plain")
