"""The frame that results were read from, in which further columns can be looked up."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from augment_pc.data.frames import aligned, native
from augment_pc.display.text import counted, option
from augment_pc.errors import DataError, warn
from augment_pc.numerics.links import Array
from augment_pc.reading.columns import cells
from augment_pc.reading.columns.dates import Times, find_time, read_times
from augment_pc.reading.formats.source import source_of

#: A column's name, or a label for each row of the data.
RowLabels: TypeAlias = "Hashable | Sequence[Hashable] | pd.Series | Array"


@dataclass(frozen=True, eq=False)
class Origin:
    """A matrix or a sum of tables has no `frame`. `event` numbers the ranking of each row."""

    frame: pd.DataFrame | None = None
    event: Array | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame, event: Array | None = None) -> "Origin":
        """With the frame as it is now. Before pandas 3, a shallow copy would follow later edits."""
        is_shared = pd.__version__.startswith("2.") and source_of(frame) is None
        return cls(frame.copy(deep=is_shared), event)

    def column(self, labels: RowLabels, argument: str) -> tuple[pd.DataFrame, Hashable]:
        """A frame with the data's rows, and its column that holds these labels."""
        frame, labels = self.frame, native(labels)
        if frame is None:
            raise DataError(
                f"{argument}= labels the rows of one frame, and a matrix or a sum of tables has "
                "none. Build the table from a single frame that holds the labels."
            )
        if not pd.api.types.is_list_like(labels):
            return frame, cells.find_column(frame, labels)
        if not cells.is_file(frame):
            labels = aligned(labels, frame.index, f"{argument}=")
        elif isinstance(labels, pd.Series) and set(labels.index) == set(range(len(frame))):
            labels = labels.sort_index()  # read_frame numbers a file's rows so
        values: pd.Series = labels if isinstance(labels, pd.Series) else pd.Series(list(labels))
        if len(values) != len(frame):
            raise DataError(
                f"{argument}= has {len(values):,} labels for {len(frame):,} rows. "
                "Give a column name, or one label for each row of the data."
            )
        return values.set_axis(frame.index).to_frame(argument), argument

    def groups(self, labels: RowLabels, used: Array, argument: str) -> Array:
        """A group number for each row of the frame. The rows in `used` must have one."""
        frame, column = self.column(labels, argument)
        codes, _ = cells.factorize(frame, column)
        missing = np.zeros(len(frame), bool)
        missing[used] = codes[used] < 0
        cells.require(frame, column, missing, f"is no label. {argument}= needs one in every row.")
        if np.ptp(codes[used]) == 0:
            raise DataError(f"{argument}= gives every row the same label. At least two are needed.")
        self.check_whole_rankings(frame, codes, argument)
        return codes.astype(np.intp)

    def times(
        self, labels: RowLabels, used: Array, dayfirst: bool | None, skip_bad: bool = False
    ) -> tuple[Hashable, Times]:
        """The column of times, found if it is not given, and the times of the rows in `used`.

        With `skip_bad`, a game or a ranking whose time cannot be read has NaN, and a warning
        counts such rows. Half of the rows must be sound.
        """
        if dayfirst not in (None, True, False):
            raise DataError(f"dayfirst must be True or False; got {dayfirst!r}.")
        if labels is None and self.frame is not None and (labels := find_time(self.frame)) is None:
            raise cells.fault(
                self.frame,
                f"Cannot tell which column holds the time among {cells.column_list(self.frame)}. "
                f"Name it with {option('time')}.",
            )
        frame, column = self.column(labels, "time")
        is_used = self._whole_rankings(np.bincount(used, None, len(frame)) > 0)
        whole, reason = is_used.sum(), ""
        while True:
            try:
                times = read_times(frame, column, np.flatnonzero(is_used), dayfirst)
                break
            except cells.BadRowsError as error:
                is_bad = self._whole_rankings(error.bad) & is_used
                is_used &= ~is_bad
                if not is_bad.any() or 2 * is_used.sum() < whole:
                    raise
                if not skip_bad:
                    if cells.is_file(frame):
                        error.args = (f"{error} To leave such rows out, add `--skip-bad`.",)
                    raise
                reason = reason or str(error).partition(". ")[0]
        if reason:
            skipped = counted(whole - is_used.sum(), "row")
            warn(f"Skipped {skipped} with no time that can be read. The first: {reason}.")
        self.check_whole_rankings(frame, times.values, "time")
        return column, times

    def _whole_rankings(self, marked: Array) -> Array:
        """The marked rows, and all others of their rankings."""
        return marked if self.event is None else np.isin(self.event, self.event[marked])

    def check_whole_rankings(self, frame: pd.DataFrame, codes: Array, argument: str) -> None:
        """Refuse labels that differ between the rows of one ranking."""
        if self.event is None:
            return
        split = np.flatnonzero(pd.Series(codes).groupby(self.event).transform("nunique") > 1)
        if len(split):
            raise cells.fault(
                frame,
                f"{argument}= splits the ranking at {cells.place(frame, split[0])}. "
                "Give all the rows of a ranking one label.",
            )
