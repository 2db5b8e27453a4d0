"""The regularizers: the rows that each one adds, and the penalty that those rows induce."""
