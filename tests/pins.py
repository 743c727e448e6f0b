"""A few numbers that stand for a whole column of results."""

import numpy as np
import pandas as pd


def column_sums(tables):
    """For each column of numbers: its filled cells, their size, and a sum weighted by row."""
    rows = []
    for table, frame in tables.items():
        for column in frame.select_dtypes(["number", "bool"]):
            values = frame[column].to_numpy(float, na_value=np.nan)
            filled = np.isfinite(values)
            values, rank = (
                np.where(filled, values, 0),
                np.arange(1, len(values) + 1) / max(len(values), 1),
            )
            rows.append((table, column, filled.sum(), abs(values).sum(), (values * rank).sum()))
    names = ["table", "column", "cells", "size", "ranked_sum"]
    return pd.DataFrame(rows, columns=names).set_index(names[:2])
