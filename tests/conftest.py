"""Settings for every test."""

from hypothesis import settings
from threadpoolctl import threadpool_limits

import dab_core  # noqa: F401  (loads the BLAS libraries that are limited below)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60)
settings.load_profile("seeded")
threadpool_limits(1)
