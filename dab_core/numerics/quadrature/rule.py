"""The constants of the equally spaced rule. Lengths are in σ."""

import math

import numpy as np

STEP = 1 / 8  # errs by under 1e-12 bit at the worst spacing, which is 6σ to 9σ
REACH = 8.5  # a Gaussian has 2e-17 of its mass beyond this
WIDTH = round(2 * REACH / STEP)  # the number of nodes in a point's window
WINDOW = np.arange(WIDTH)
DENSITY = 1 / math.sqrt(2 * math.pi)  # the noise's density at 0
WEIGHT = STEP * DENSITY
NOISE_ENTROPY = 0.5 * math.log(2 * math.pi * math.e)
TINY = 1e-300  # keeps the logarithm finite where no window reaches
