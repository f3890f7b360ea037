"""The file behind the button Save page."""

import math
from collections.abc import Iterator

import orjson
from dash import html

from dab_app.cache import Results
from dab_app.downloads import Download
from dab_app.forms import Form, as_number
from dab_app.studies import Study
from dab_app.ui.markup import children_of, marked
from dab_app.ui.saved_page.document import SavedView, Setting, saved_page
from dab_app.ui.sections import default_sections
from dab_app.ui.view import VIEWS


def page_download(
    study: Study, form: Form, results: Results, slider_value: float
) -> Download | None:
    """Return a fully solved study as a saved page, or None if the study has no PMF.

    Its slider starts at `slider_value`, or at the first stop if that is none of them.
    """
    drawing = VIEWS[study.name].drawing(study, form, results)
    stops = orjson.loads(drawing["reel"])["stops"] if drawing["reel"] else [slider_value]
    if not study.download("pmf", stops[0]):
        return None
    sections = default_sections()
    page, _ = sections.get(study.name) or sections["channels"]  # a matrix is one of its choices
    section = dict(marked(page["layout"](**form.values), "view"))[study.name]
    view = SavedView(
        title=page["title"],
        section=section,
        settings=[*_settings(section, study, form)],
        drawing=drawing,
        at=slider_value if slider_value in stops else stops[0],
        pmfs=(_pmf(study, stop) for stop in stops),
    )
    return Download(f"dab-{page['path'].strip('/')}.html", saved_page(view), "text/html")


def _pmf(study: Study, stop: float) -> Download:
    if not (file := study.download("pmf", stop)):
        raise LookupError(f"the {study.name} study has no PMF at {stop}")
    return file


def _settings(section: html.Section, study: Study, form: Form) -> Iterator[Setting]:
    """Yield what each control holds, in the page's words, unless it is empty or out of use."""
    fields = {field.name: field for field in study.fields}
    for name, control in marked(section, "field"):
        field = fields[name]
        value = form.values[name].strip()
        conditions = (getattr(control, f"data-{mark}", "") for mark in ("when", "chooses"))
        pairs = (condition.split("=") for condition in conditions if condition)
        is_hidden = hasattr(control, "data-unseen") or name in study.out_of_use
        if not value or is_hidden or any(form.values[other] != needed for other, needed in pairs):
            continue
        if field.choices:
            chosen = ", ".join(field.choices.get(key, key) for key in value.split(","))
            yield Setting(field.label, chosen) if field.label else Setting(chosen, "yes")
        elif field.is_text:
            yield Setting(field.label, value, is_text=True)
        else:
            unit = "" if math.isnan(as_number(value)) else children_of(control)[-1].children
            yield Setting(field.label, f"{value} {unit}".strip())
