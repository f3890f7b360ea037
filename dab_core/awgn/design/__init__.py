"""From what an engineer wants, or has, to a 1D constellation.

It has the SNR that a rate needs, the best probabilities on given points, and a distribution matcher
(CCDM) for them: its counts, the bits that it carries and the rate that it loses.
"""
