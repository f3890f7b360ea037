"""What the tests and the benchmarks share.

The three oracles have rates by other means than the product's, and `tables` checks a table with
them. `records` has published values.
`service` starts a real server or a real Chromium, `forked` starts a server sooner, and `faulty`
one that a test can break.
A `tabs.Tab` is a visitor with a browser, and a `visitor.Visitor` one without.
"""

from pathlib import Path

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests" / "samples"
WHOLE_RANGE = [tenth / 10 for tenth in range(-200, 501)]  # every 0.1 dB of the limits
