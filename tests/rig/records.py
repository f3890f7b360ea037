"""Published thresholds of equally likely constellations in the plane, in dB.

Each is the SNR at which M points carry 0.8 log₂ M bits, from the table of Chen, Liang and Alvarado
(github.com/TUe-ICTLab/Binary-Labeling-for-2D-and-4D-constellations).
"""

RECORDS = {
    8: {"symbol": 7.215, "bit": 7.752},
    16: {"symbol": 9.961, "bit": 10.117},
    32: {"symbol": 12.472, "bit": 12.572},
    64: {"symbol": 14.911, "bit": 15.003},
    128: {"symbol": 17.304, "bit": 17.417},
    256: {"symbol": 19.670, "bit": 19.745},
    512: {"symbol": 22.061, "bit": 22.216},
    1024: {"symbol": 24.406, "bit": 24.492},
    2048: {"symbol": 26.809, "bit": 26.883},
    4096: {"symbol": 29.152, "bit": 29.258},
}

# ATSC 3.0's non-uniform constellations: where the GMI is log₂ M times 6/15, 8/15, 10/15
# and 12/15. Computed from the coordinates of the standard, A/322.
ATSC = {
    16: [3.4654, 5.6635, 7.8026, 10.1161],
    64: [6.7790, 9.5619, 12.2159, 15.0450],
    256: [9.6069, 13.0540, 16.3880, 19.8452],
}

# The same under Rayleigh fading, and the best designs for it that a separate L-BFGS search found
# when it started from the standard's own points and labels.
ATSC_RAYLEIGH = {
    16: [5.005, 7.747, 10.538, 13.741],
    64: [8.615, 11.774, 14.912, 18.499],
    256: [11.674, 15.432, 19.067, 23.101],
}
CLIMBED_FROM_ATSC = {
    16: [4.987, 7.730, 10.492, 13.740],
    64: [8.602, 11.759, 14.895, 18.473],
    256: [11.661, 15.410, 19.054, 23.083],
}
FIFTEENTHS = 6, 8, 10, 12

# DVB's APSK under a peak limit alone: the peak SNR, and the symbol and bit-metric rates there.
DVB = {16: (11, 3.14008, 3.10208), 32: (15.5, 4.21914, 4.11036), 64: (18, 4.84946, 4.76722)}
