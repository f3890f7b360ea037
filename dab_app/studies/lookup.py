"""From a request of the browser's to the study that it is for."""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path

from dab_app.forms import Form, FormError, as_number
from dab_app.studies.base import Study


@cache
def all_studies() -> dict[str, type[Study]]:
    """Return every study that a file or a folder beside this one defines, by its name."""
    by_name: dict[str, type[Study]] = {}
    for module in pkgutil.iter_modules([str(Path(__file__).parent)], f"{__package__}."):
        for value in vars(import_module(module.name)).values():
            is_study = (
                isinstance(value, type) and issubclass(value, Study) and "name" in vars(value)
            )
            if is_study and by_name.setdefault(value.name, value) is not value:
                raise ValueError(f"two studies have the name {value.name!r}")
    return by_name


def parse_request(request: object) -> tuple[type[Study], Form]:
    """Return the study and the form of {"study": name, "values": {field: text}}."""
    studies = all_studies()
    if not isinstance(request, dict) or str(request.get("study")) not in studies:
        raise FormError(f"The study must be one of {', '.join(studies)}.")
    kind = studies[request["study"]]
    return kind, Form(kind.fields, request.get("values"))


def slider_of(request: object) -> float:
    """Return the value at which the visitor's slider stood, or NaN if the request has none."""
    return as_number(str(request.get("at")) if isinstance(request, dict) else "")
