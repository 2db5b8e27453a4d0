"""Other libraries' data as pandas', and a Series matched to a frame's rows.

None of polars, Arrow, Dask and narwhals is needed until it is met.
"""

from typing import Any

import pandas as pd

_LIBRARIES = ("polars", "pyarrow", "dask", "dask_expr", "narwhals")


def native(value: Any) -> Any:
    """Their frames as a DataFrame, their columns as a list, and anything else as it is."""
    if type(value).__module__.partition(".")[0] not in _LIBRARIES:
        return value
    to_list = "to_pylist" if hasattr(value, "type") else "to_list"
    for method in ("to_native", "compute", "collect", to_list):
        if hasattr(type(value), method):
            return native(getattr(value, method)())
    if hasattr(type(value), "as_py"):
        return value.as_py()
    if not hasattr(type(value), "__arrow_c_stream__"):
        return value
    try:
        import pyarrow
    except ImportError:  # which polars does without
        return pd.DataFrame({one.name: pd.array(one.to_list()) for one in value.get_columns()})
    return from_arrow(value.to_arrow() if hasattr(value, "to_arrow") else pyarrow.table(value))


def from_arrow(table: Any) -> pd.DataFrame:
    """Whole numbers with a null stay whole, since floats would round long ids."""
    import pyarrow

    kinds = {
        column.type: pd.api.types.pandas_dtype(str(column.type).title().replace("Ui", "UI"))
        for column in table.columns
        if column.null_count and pyarrow.types.is_integer(column.type)
    }
    return table.to_pandas(use_threads=False, types_mapper=kinds.get)
