"""Writes the two files of timestamps that fastparquet_test.go reads."""

import pandas as pd

when = pd.Series(pd.to_datetime(["2024-02-29 12:00", None, "1969-07-20 20:17"] * 4)).dt.as_unit("ns")
frame = pd.DataFrame({"optional": when, "required": when, "coarse": when.dt.as_unit("us"), "span": when - when[0]})
for times, compression in ("int96", "snappy"), ("int64", None):
    frame.to_parquet(
        f"stamps_{times}.parquet",
        engine="fastparquet",
        compression=compression,
        times=times,
        has_nulls=["optional", "coarse"],
        row_group_offsets=[0, 10, 11],
    )
