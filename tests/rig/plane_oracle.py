"""Rates in the plane by other means than the product's: a rule around each point, in logarithms."""

import numpy as np
from scipy.special import entr


def polar_rule(radii=48, angles=96):
    """Gauss-Legendre in the radius and equal steps in the angle, for noise of variance 1."""
    nodes, weights = np.polynomial.legendre.leggauss(radii)
    r = 2.6 * (1 + nodes)
    turn = np.exp(2j * np.pi * (np.arange(angles) + 0.3) / angles)
    radial = 2.6 * weights * 2 * r * np.exp(-(r**2))
    return np.outer(r, turn).ravel(), np.repeat(radial / angles, angles)


def hermite_rule(order=10):
    """The product rule that the field uses."""
    nodes, weights = np.polynomial.hermite.hermgauss(order)
    return (nodes[:, None] + 1j * nodes).ravel(), np.outer(weights, weights).ravel() / np.pi


def rates(points, probabilities, labels, noise_variance, rule=None, senders=None):
    """The MI and the GMI, in bits per complex use.

    For a symmetric input, `senders` may list one point of each set of mirror images.
    """
    noise, weights = rule or polar_rule()
    p = np.asarray(probabilities)
    x = np.asarray(points, complex) / np.sqrt(noise_variance)
    width = 0 if labels is None else len(x).bit_length() - 1
    bits = (np.asarray(labels if width else [0] * len(x))[:, None] >> np.arange(width)) & 1
    senders = np.flatnonzero(p) if senders is None else np.asarray(senders)
    losses = np.zeros(1 + width)
    # A point's likelihood at x + n is e^(-|distance|²) e^(2 point·n), times a factor that all
    # points share. Senders around one centre share the second, which there cannot overflow.
    centres = 8 * np.round(x[senders] / 8)
    for centre in np.unique(centres):
        near = np.flatnonzero((np.abs(x - centre) < 17) & (p > 0))
        offsets = x[near] - centre
        tilts = np.exp(2 * np.column_stack([offsets.real, offsets.imag]) @ [noise.real, noise.imag])
        for sent in senders[centres == centre]:
            priors = p[near] * np.exp(-(np.abs(x[sent] - x[near]) ** 2))
            agrees = np.column_stack([np.ones(len(near)), near == sent, bits[near] == bits[sent]])
            means = np.log((agrees.T * priors) @ tilts) @ weights
            losses += p[sent] * (means[0] - means[1:])
    losses /= p[senders].sum() * np.log(2)
    entropy = entr(p).sum() / np.log(2)
    return entropy - losses[0], max(0, entropy - losses[1:].sum()) if width else None


def rayleigh_rates_of(rating):
    """The mean over an exponential |h|², by the trapezoidal rule in its logarithm, to 1e-5 bit."""
    gains = np.exp(np.arange(-11, 3.1, 0.5))
    rule = polar_rule(32, 48)
    each = [rates_of(rating, gain, rule=rule) for gain in gains]
    return tuple(0.5 * gains * np.exp(-gains) @ np.array(each, float))


def rates_of(rating, gain=1, **options):
    shape = rating.constellation
    variance = rating.noise_variance / gain * (2 if shape.dimensions == 1 else 1)
    return rates(shape.points, shape.probabilities, shape.labels, variance, **options)
