"""The bytes of one cache entry: a SHA-256 of its key and value, then the value as JSON."""

import hashlib
from base64 import b64decode, b64encode
from typing import Any

import numpy as np
import orjson

from dab_core import PMF, Constellation, Rating, Solution
from dab_core.limits import Doubt, InputError, TooLargeError
from dab_core.model import checked_fading

FORMAT = "v1"  # part of the folder's name, and of every key in Redis
_DIGEST_SIZE = 32


def encode(key: str, value: object) -> bytes:
    """Return the entry for `value` under `key`.

    The value is a number, a text, a result, a constellation, a refusal, a doubt, or a list of
    these.
    """
    body = orjson.dumps(_plain(value), option=orjson.OPT_SERIALIZE_NUMPY)
    return _digest(key, body) + body


def decode(key: str, entry: bytes) -> Any:
    """Return the value of `entry`, or raise `ValueError` if it was not written under `key`."""
    body = entry[_DIGEST_SIZE:]
    if entry[:_DIGEST_SIZE] != _digest(key, body):
        raise ValueError("its checksum is wrong")
    return _rich(orjson.loads(body))


def _digest(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + b"\n" + body).digest()


def _plain(value: object) -> object:
    """Return `value` in the types that JSON has, with arrays of floats as base 64."""
    if isinstance(value, InputError):
        fields = {name: vars(value)[name] for name in vars(InputError(""))}  # and no subclass's
        return {"refusal": fields, "is_too_large": isinstance(value, TooLargeError)}
    if isinstance(value, Doubt):
        return {"doubt": value.reason, "offers": value.offers}
    if isinstance(value, Solution):
        rows = np.array([value.pmf.points, value.pmf.probabilities], dtype="<f8")
        return vars(value) | {"pmf": b64encode(rows.tobytes()).decode()}
    if isinstance(value, Rating):
        fields = vars(value) | {"constellation": _plain(value.constellation)}
        fading = fields.pop("fading", None)  # so that an entry on AWGN has the bytes that it had
        return fields | {"fading": str(fading)} if fading else fields
    if isinstance(value, Constellation):
        points = value.points.astype("<c16" if value.dimensions == 2 else "<f8")
        return {
            "dimensions": value.dimensions,
            "points": b64encode(points.tobytes()).decode(),
            "probabilities": b64encode(value.probabilities.astype("<f8").tobytes()).decode(),
            "labels": value.labels,
        }
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _rich(value: object) -> Any:
    """Return the value that `_plain` has turned into `value`. A dict is known by its keys."""
    if isinstance(value, dict) and "refusal" in value:
        kind_of_error = TooLargeError if value["is_too_large"] else InputError
        error = kind_of_error(value["refusal"]["reason"])
        vars(error).update(value["refusal"])
        return error
    if isinstance(value, dict) and "doubt" in value:
        return Doubt(value["doubt"], value["offers"])
    if isinstance(value, dict) and "constellation" in value:
        fading = checked_fading("fading", value.pop("fading", None))
        return Rating(constellation=_rich(value.pop("constellation")), fading=fading, **value)
    if isinstance(value, dict) and "points" in value:
        kind = "<c16" if value["dimensions"] == 2 else "<f8"
        points = np.frombuffer(b64decode(value["points"]), kind)
        probabilities = np.frombuffer(b64decode(value["probabilities"]), "<f8")
        return Constellation(points, probabilities, value["labels"])
    if isinstance(value, dict):
        rows = np.frombuffer(b64decode(value.pop("pmf")), dtype="<f8").reshape(2, -1)
        return Solution(pmf=PMF(*rows), **value)
    return [_rich(item) for item in value] if isinstance(value, list) else value
