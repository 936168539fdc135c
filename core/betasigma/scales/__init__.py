"""The noise of a mean over many points: per Angstrom, per resolution element, or over a transit."""

from betasigma.scales.binned import Binned, Binning

__all__ = ["Binned", "Binning"]
