"""Three bundled sets of results, and the paper's baseball seasons from the web."""

from augment_pc.datasets.bundled import NAMES, load
from augment_pc.datasets.mlb import fetch_mlb

__all__ = ["NAMES", "fetch_mlb", "load"]
