import pytest

from dab_app.cache import capture_store, shared_store
from dab_app.runtime.environment import settings


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    """No test in this process touches the user's own cache."""
    monkeypatch.setenv("DAB_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("DAB_RUNTIME_DIR", str(tmp_path / "run"))
    monkeypatch.delenv("DAB_REDIS_URL", raising=False)
    settings.cache_clear()
    shared_store.cache_clear()
    capture_store.cache_clear()
