"""The base of the public models."""

from augment_pc.models.analyses import Analyses


class Model(Analyses):
    """Base of `PairedComparison` and `PlackettLuce`."""
