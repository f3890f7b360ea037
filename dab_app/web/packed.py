"""An answer that was compressed beforehand."""

import gzip

from flask import Response, request


def packed_response(packed: bytes, mimetype: str) -> Response:
    """Return gzipped content as a response, unpacked if the client does not take gzip."""
    if request.accept_encodings["gzip"]:
        return Response(packed, headers={"Content-Encoding": "gzip"}, mimetype=mimetype)
    return Response(gzip.decompress(packed), mimetype=mimetype)
