"""Parquet files."""

import io

import pandas as pd

from augment_pc.errors import DataError
from augment_pc.files.raw import check_cells, check_size, parsing


def read_parquet(data: bytes) -> pd.DataFrame:
    """The table, with its own column types."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise DataError("Parquet needs pyarrow. Install the extra: augment_pc[parquet].") from None
    with parsing("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(data))
        facts = file.metadata
        check_cells(facts.num_rows, facts.num_columns)
        check_size(sum(facts.row_group(at).total_byte_size for at in range(facts.num_row_groups)))
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
        keep = any(frame.index.names) or frame.index.dtype.kind == "O"
        return frame.reset_index(drop=not keep).set_axis(range(1, len(frame) + 1))
