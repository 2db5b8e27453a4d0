"""A progress bar, for those who are watching."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tqdm import tqdm

#: Work that is over sooner than this shows no bar.
QUIET_SECONDS = 1


def progress(total: int | None, unit: str, **style: Any) -> "tqdm":
    """A bar that shows in a terminal or a notebook, and nowhere else."""
    from tqdm import tqdm

    return tqdm(
        total=total, unit=unit, delay=QUIET_SECONDS, leave=False, disable=not _is_watched(), **style
    )


@contextmanager
def working(label: str) -> Iterator[None]:
    """A label with a running clock, for work that has no steps to count."""
    if not _is_watched():
        yield
        return
    done = threading.Event()
    with progress(None, "", desc=label, bar_format="{desc}: {elapsed}") as bar:

        def tick() -> None:
            while not done.wait(0.5):
                bar.update()

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield
        finally:
            done.set()
            clock.join()


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
