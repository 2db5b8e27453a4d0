"""A progress bar, for those who are watching."""

import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tqdm import tqdm

#: Work that is over sooner than this shows no bar.
QUIET_SECONDS = 1


def progress(total: int | None, unit: str) -> "tqdm":
    """A bar that shows in a terminal or a notebook, and nowhere else."""
    from tqdm import tqdm

    watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    return tqdm(total=total, unit=unit, delay=QUIET_SECONDS, leave=False, disable=not watched)
