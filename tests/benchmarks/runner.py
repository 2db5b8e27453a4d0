"""The command line that the benchmarks of several parts share."""

import argparse
import warnings
from pathlib import Path

import augment_pc as apc


def run(description, *parts):
    """Call each part that is named, or else all, with the folder of outside data."""
    works = {work.__name__: work for work in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("work", nargs="*", default=list(works))
    parser.add_argument(
        "--data", type=Path, default=Path(__file__).parents[3] / "shared/data/outside"
    )
    options = parser.parse_args()
    warnings.simplefilter("ignore", apc.AugmentWarning)
    for name in options.work:
        works[name](options.data)
