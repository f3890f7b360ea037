"""For each page: its controls, the results that it needs, and its downloads.

A web request builds a study to see what the cache holds, and a job builds the same one to solve
what it lacks. This offers the base classes `Study` and `SweepStudy`, and `parse_request`, which
finds the study that a request names. Each file here is found by itself: there is no list of them.
"""

from dab_app.studies.base import Study, SweepStudy
from dab_app.studies.lookup import all_studies, parse_request, slider_of

__all__ = ["Study", "SweepStudy", "all_studies", "parse_request", "slider_of"]
