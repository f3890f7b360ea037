"""A file that its simulator would take for another constellation."""

import pytest

from dab_core import Constellation, psk, qam, write_constellation

SHAPED = Constellation([-3, -1, 1, 3], [0.1, 0.4, 0.4, 0.1], [0, 1, 3, 2])


@pytest.mark.parametrize(
    ("shape", "name", "causes"),
    [
        (SHAPED, "a.mod", ["--shaping geometric"]),
        (psk(6), "a.mod", ["power of two"]),
        (Constellation([-1, 0, 1], [0.2, 0.6, 0.2]), "a.mod", ["power of two", "equally likely"]),
        (qam(32), "a.mod", []),
        (SHAPED, "a.csv", []),
    ],
)
def test_what_aff3ct_would_misread_is_logged(tmp_path, caplog, shape, name, causes):
    write_constellation(shape, tmp_path / name)
    logged = [(record.name, record.levelname) for record in caplog.records]
    assert logged == ([("dab_core", "WARNING")] if causes else [])
    assert all(cause in caplog.text for cause in causes)
