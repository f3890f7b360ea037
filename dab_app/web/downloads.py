"""The route of the download buttons. It bounds how many files are under way, and for how long."""

import errno
import threading
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from flask import Response, abort, request

from dab_app.cache import Results, shared_store
from dab_app.downloads import Download
from dab_app.forms import FormError
from dab_app.runtime import REQUEST_SECONDS, RedisDownError
from dab_app.studies import parse_request, slider_of
from dab_app.ui.saved_page import page_download

AT_ONCE = 4  # in each web worker
TURNED_AWAY = "Too many downloads are under way. Try again in a minute."
_UNSOLVED = "The results for this file are not all solved."
_WAIT_SECONDS = 0.5
_places = threading.BoundedSemaphore(AT_ONCE)


def download(what: str) -> Response:
    """Answer with the file `what` of the view that the request's body describes."""
    body = request.get_json(silent=True)
    with ExitStack() as place:
        if not stands_alone(what):
            if not _places.acquire(timeout=_WAIT_SECONDS):
                return Response(TURNED_AWAY, 503, {"Retry-After": "60"}, "text/plain")
            place.callback(_places.release)
        file = _file(what, body)
        pieces = _pieces(file.content)
        headers = {"Content-Disposition": f'attachment; filename="{file.name}"'}
        if request.accept_encodings["gzip"]:
            pieces = _gzipped(pieces)
            headers["Content-Encoding"] = "gzip"
        response = Response(pieces, headers=headers, mimetype=file.media_type)
        response.call_on_close(place.pop_all().close)
        return response


def stands_alone(what: str) -> bool:
    """Return whether the file `what` is small, and needs only one of the view's results."""
    return what.startswith(("pmf", "proof"))


def _file(what: str, body: object) -> Download:
    """Return the file `what` of a view, or abort with the reason why there is none."""
    results = Results(shared_store())
    try:
        kind, form = parse_request(body)
        study = kind(form, results)
    except FormError as error:
        abort(400, str(error))
    except RedisDownError as error:
        abort(503, str(error))
    is_solved = not results.missing if what == "page" else study.can_save(results)
    if not is_solved and not stands_alone(what):
        abort(409, _UNSOLVED)
    slider = slider_of(body)
    file = (
        page_download(study, form, results, slider)
        if what == "page"
        else study.download(what, slider)
    )
    if not file and results.missing:
        abort(409, _UNSOLVED)
    if not file:
        abort(400, "There is nothing solved to put in this file.")
    return file


def _pieces(content: Iterable[str] | bytes) -> Iterator[bytes]:
    """Yield a file's content as bytes.

    Past the time limit it breaks the connection, so that no browser keeps half a file.
    """
    deadline = time.monotonic() + REQUEST_SECONDS
    for piece in [content] if isinstance(content, bytes) else map(str.encode, content):
        if time.monotonic() > deadline:
            raise BrokenPipeError(errno.EPIPE, "the download took too long")
        yield piece


def _gzipped(pieces: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(level=2, wbits=31)  # 31 asks for gzip's header
    yield from filter(None, map(packer.compress, pieces))
    yield packer.flush()
