"""Few signal points that come close to the capacity of a Gaussian channel, or of another.

Start with `solve_ac` for an amplitude limit, and `solve_pc` or `fewest_points` for a power limit.
`rate_constellation` rates a constellation of your own, `design_constellation` finds a better one,
and `solve_channel` takes other channels. Rates are in bits per real channel use in 1D, and per
complex use in 2D.

The names listed here are the library, and keep working in every later release. The folders below
this one are private to the project.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dab_core.awgn import (
        ac_transitions,
        composition,
        equilattice,
        fewest_points,
        gauss_quadrature,
        maxwell_boltzmann,
        optimize_probabilities,
        pc_reach,
        required_snr_db,
        solve_ac,
        solve_pc,
        sweep_ac,
        sweep_fewest_points,
        sweep_pc,
    )
    from dab_core.capacity import (
        BinomialChannel,
        Channel,
        GaussianChannel,
        IntensityChannel,
        MatrixChannel,
        NoncoherentChannel,
        PoissonChannel,
        QuantizedChannel,
        RingChannel,
        evaluate_channel,
        solve_channel,
    )
    from dab_core.capture import CaptureRating, rate_capture
    from dab_core.files import (
        read_constellation,
        read_pmf,
        read_table,
        write_constellation,
        write_table,
    )
    from dab_core.limits import InputError, TooLargeError
    from dab_core.link import (
        CCDM,
        ESS,
        PasDesign,
        bit_llrs,
        design_pas,
        map_bits,
    )
    from dab_core.model import (
        PMF,
        ChannelSolution,
        Constellation,
        Fading,
        Rating,
        Result,
        Solution,
        Step,
    )
    from dab_core.proofs import (
        CardinalityProof,
        Proof,
        ProofStage,
        RuleProof,
        check_proof,
        prove_ac,
        prove_pc,
    )
    from dab_core.rating import (
        apsk,
        bit_metric_rate,
        divergence,
        evaluate,
        mutual_information,
        pam,
        psk,
        qam,
        rate_constellation,
        threshold_snr_db,
    )
    from dab_core.shaping import design_constellation

__all__ = [
    "CCDM",
    "ESS",
    "PMF",
    "BinomialChannel",
    "CaptureRating",
    "CardinalityProof",
    "Channel",
    "ChannelSolution",
    "Constellation",
    "Fading",
    "GaussianChannel",
    "InputError",
    "IntensityChannel",
    "MatrixChannel",
    "NoncoherentChannel",
    "PasDesign",
    "PoissonChannel",
    "Proof",
    "ProofStage",
    "QuantizedChannel",
    "Rating",
    "Result",
    "RingChannel",
    "RuleProof",
    "Solution",
    "Step",
    "TooLargeError",
    "ac_transitions",
    "apsk",
    "bit_llrs",
    "bit_metric_rate",
    "check_proof",
    "composition",
    "design_constellation",
    "design_pas",
    "divergence",
    "equilattice",
    "evaluate",
    "evaluate_channel",
    "fewest_points",
    "gauss_quadrature",
    "map_bits",
    "maxwell_boltzmann",
    "mutual_information",
    "optimize_probabilities",
    "pam",
    "pc_reach",
    "prove_ac",
    "prove_pc",
    "psk",
    "qam",
    "rate_capture",
    "rate_constellation",
    "read_constellation",
    "read_pmf",
    "read_table",
    "required_snr_db",
    "solve_ac",
    "solve_channel",
    "solve_pc",
    "sweep_ac",
    "sweep_fewest_points",
    "sweep_pc",
    "threshold_snr_db",
    "write_constellation",
    "write_table",
]

__version__ = "1.4.0"

_FOLDERS = (
    "limits",
    "model",
    "proofs",
    "files",
    "rating",
    "awgn",
    "link",
    "capture",
    "shaping",
    "capacity",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Return a public name, whose folder is imported only now, since SciPy takes a second."""
        for folder in _FOLDERS if name in __all__ else ():
            if public := getattr(import_module(f"{__name__}.{folder}"), name, None):
                return globals().setdefault(name, public)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


# Results that earlier releases pickled look for their classes under these names.
_CHANNELS = "binomial", "intensity", "poisson", "quantized", "rings"
for _module in "pmf", "solution", "link.capture", *(f"channels.{name}" for name in _CHANNELS):
    sys.modules[f"{__name__}.{_module}"] = sys.modules[__name__]
