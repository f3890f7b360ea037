"""Any text is read or raises ValueError, in time linear in its length. Flags go to libFuzzer.

First each sample, and each short piece of syntax, is repeated to two lengths and timed. Then
atheris mutates the samples, and stops at any other exception, or at a text slow for its size.
"""

import gc
import itertools
import sys
import tempfile
import time
import types
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

from dab_core.files import read_text
from tests.core.files import test_forms
from tests.rig import SAMPLES

PIECES = [
    *"[](){}<>,;:=#%'\"\n\t .-+*/\\&$ejx1",
    "...",
    "/*",
    "1 ",
    "x=",
    "# name: x\n# type: cell\n",
]
SHORT, LONG = 1_500, 12_000
MOST_GROWTH = 3 * LONG / SHORT  # where a quadratic time would grow 64-fold
WORST_START = 5  # seconds: a few ranges and formulas may make the most numbers that are allowed


def seconds_for(text):
    start = time.process_time()
    with suppress(ValueError):
        read_text(text).constellation()
    return time.process_time() - start


def growth(lead, piece):
    short, long = (seconds_for(lead + piece * (size // len(piece) + 1)) for size in (SHORT, LONG))
    return long / max(short, 0.005)


def check_growth(samples):
    pairs = ["".join(pair) for pair in itertools.product(PIECES, repeat=2)]
    cases = [(lead, piece) for lead in ("", "x = [") for piece in pairs]
    cases += [("", sample + "\n") for sample in samples]
    slow = [case for case in cases if all(growth(*case) > MOST_GROWTH for _ in range(3))]
    assert not slow, f"the time grows faster than the text: {slow}"
    print(f"{len(cases)} repeated texts take a time linear in their length.")


def instrument(package):
    """Only after the timing, which this would slow tenfold."""
    for item in gc.get_objects():
        if isinstance(item, types.FunctionType) and (item.__module__ or "").startswith(package):
            atheris.instrument_func(item)


def one_input(content):
    text = content.decode(errors="ignore")
    assert seconds_for(text) < WORST_START + len(text) / 1000


if __name__ == "__main__":
    warnings.simplefilter("error")
    files = [*(SAMPLES / "corpus").iterdir(), *(SAMPLES / "octave").iterdir()]
    texts = [path.read_bytes().decode(errors="ignore") for path in files]
    texts = [text for text in texts if "\0" not in text and len(text) < 2000]
    texts += test_forms.IN_2D + test_forms.LABELLED + test_forms.SHAPED + test_forms.IN_1D
    check_growth(texts)
    with tempfile.TemporaryDirectory() as folder:
        for index, text in enumerate(texts):
            Path(folder, str(index)).write_text(text)
        instrument("dab_core.files.reading")
        atheris.Setup([*sys.argv, folder], one_input)
        atheris.Fuzz()
