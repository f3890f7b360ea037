"""Drawn views, kept so that the next visitor to one costs next to nothing.

They are in the memory of the process that drew them, so none can outlive the code that did.
"""

import threading
import time
import zlib
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dab_app.cache.stores import Store

MOST_BYTES = 12_000_000  # in each web worker; the nine default views take a tenth of it
TRUST_SECONDS = 5  # for which a view is served without a look at the entries that it shows
_BYTES_A_KEY = 130  # a short Python string, and its place in a list
_BYTES_A_SLOT = 1000


class Drawing(NamedTuple):
    """`keys` names the cache entries of a whole view. It is None while some are missing."""

    content: bytes
    keys: Sequence[str] | None


@dataclass
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    drawing: Drawing = Drawing(b"", None)  # noqa: RUF009 (a tuple)
    checksum: int | None = None  # of the entries of a whole view
    true_at: float = float("-inf")  # when the store was last known to hold what is drawn

    @property
    def size(self) -> int:
        content, keys = self.drawing
        return _BYTES_A_SLOT + len(content) + _BYTES_A_KEY * len(keys or ())


class Drawings:
    """The views that were asked for last, up to `most_bytes` of them."""

    def __init__(
        self, most_bytes: int = MOST_BYTES, clock: Callable[[], float] = time.perf_counter
    ) -> None:
        self._most_bytes = most_bytes
        self._clock = clock
        self._slots: OrderedDict[bytes, _Slot] = OrderedDict()
        self._lock = threading.Lock()

    def get(
        self, key: bytes, store: Store, draw: Callable[[], Drawing], *, is_doubted: bool = False
    ) -> bytes:
        """Return the view `key`: a kept drawing that is still true, or else a new one by `draw`.

        Those who ask at once share one drawing, even of a view that is not whole. One that
        `is_doubted`, as after a failed download, is compared with the store at once.
        """
        asked_at = self._clock()
        with self._lock:
            slot = self._slots.setdefault(key, _Slot())
            self._slots.move_to_end(key)
        with slot.lock:
            trust = 0 if slot.checksum is None or is_doubted else TRUST_SECONDS
            if slot.true_at + trust <= asked_at:
                try:
                    self._renew(slot, store, draw)
                finally:
                    self._trim(key)
            return slot.drawing.content

    def _renew(self, slot: _Slot, store: Store, draw: Callable[[], Drawing]) -> None:
        """Draw the view again, unless its entries in the store are as they were.

        Entries can be evicted or damaged. The view must then say so, for a job to solve them.
        """
        began_at = self._clock()
        if slot.checksum is None or slot.checksum != _checksum(store, slot.drawing.keys):
            drawing = draw()
            slot.checksum = _checksum(store, drawing.keys)
            slot.drawing = drawing
        slot.true_at = began_at

    def _trim(self, newest: bytes) -> None:
        """Drop the oldest drawings until the rest fit, or the `newest` if it is too large."""
        with self._lock:
            if newest in self._slots and self._slots[newest].size > self._most_bytes / 2:
                del self._slots[newest]  # or it would push out all the others
            size = sum(slot.size for slot in self._slots.values())
            while size > self._most_bytes:
                size -= self._slots.popitem(last=False)[1].size


def _checksum(store: Store, keys: Sequence[str] | None) -> int | None:
    """Return one checksum of the entries `keys`, or None unless every one is in the store."""
    if keys is None:
        return None
    checksum = 0
    for entry in store.read(keys) if keys else []:
        if entry is None:
            return None
        checksum = zlib.crc32(entry, checksum)
    return checksum
