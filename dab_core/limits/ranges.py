"""The values that each kind of argument may take."""

from dab_core.limits.checks import Interval

FINITE = Interval(-1e300, 1e300)
SNR_DB = Interval(-20, 50, "dB")
CARDINALITY = Interval(2, 1024)
RATED_POINTS = Interval(1, 4096)
DESIGNED_POINTS = Interval(2, 4096)
EFFORT = Interval(1, 1000)
SEED = Interval(0, 2**32 - 1)
TOL = Interval(1e-7, 1e-2, "bit")
MAX_GAP = Interval(1e-6, 1, "bit")
NOISE_VARIANCE = Interval(1e-300, 1e300)
PEAK_LIMIT_DB = Interval(-20, 50, "dB")
RING_SNR_DB = Interval(-20, 40, "dB")
RICIAN_K_DB = Interval(-20, 40, "dB")
NAKAGAMI_M = Interval(0.5, 64)
GAINS = Interval(1, 100_000)
MEAN = Interval(1e-6, 10_000)
POWER = Interval(1e-6, 1)
MATRIX_SIDE = Interval(1, 4096)
CHANNEL_POINTS = Interval(2, 4096)
BLOCK_LENGTH = Interval(1, 10**9)
# Above this, what decides a transition nears the rounding error of D(x).
TRANSITIONS_UP_TO_DB = Interval(-20, 25, "dB, where double precision still resolves a transition")

METRICS = ("symbol", "bit")
SHAPINGS = ("geometric", "probabilistic", "joint")
METHODS = ("newton", "classic")
AC_SNR_DB = {"newton": SNR_DB, "classic": Interval(-20, 20, "dB with the classic method")}
PC_SNR_DB = {"newton": SNR_DB, "classic": Interval(-20, 33, "dB with the classic method")}
PC_CARDINALITY = {"newton": CARDINALITY, "classic": Interval(2, 32, "with the classic method")}
