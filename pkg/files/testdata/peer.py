"""pandas as a peer: writes this folder's fixtures, or times its CSV reader.

python peer.py fixtures DIR
python peer.py time FILE
"""

import decimal
import sys
import time
from pathlib import Path
from typing import Any

import pandas as pd


def households() -> Any:
    """A made-up panel with a missing value of each kind."""
    return pd.DataFrame(
        {
            "ID": ["007", "012", "345"],
            "town": ["Liège", "", "Köln"],
            "rooms": pd.array([3, None, -2], dtype="Int8"),
            "income": [1234.5, None, -0.25],
            "bought": pd.to_datetime(["1953-10-02", None, "2020-02-29"]),
            "tenure": pd.Categorical(["own", "rent", None]),
        }
    )


def write_fixtures(folder: Path) -> None:
    for version in (114, 117, 118, 119):
        for order in ("little", "big"):
            households().to_stata(
                folder / f"households_{version}_{order}.dta",
                version=version,
                byteorder=order,
                write_index=False,
                data_label="Synthetic households",
                time_stamp=pd.Timestamp("2020-01-01"),
                convert_dates={"bought": "td"},
                variable_labels={"income": "Income (euros)"},
                # pandas 2 writes a long text's key as if every file were little-endian.
                convert_strl=["town"] if version > 114 and order == "little" else None,
            )
    households().to_parquet(folder / "households.parquet", row_group_size=2)
    households().to_parquet(
        folder / "households_spark.parquet",
        compression="zstd",
        use_deprecated_int96_timestamps=True,
    )
    households().to_excel(folder / "households.xlsx", index=False)
    pd.DataFrame(
        {
            "quarter": pd.period_range("1969Q4", periods=2, freq="Q"),
            "month": pd.period_range("1999-12", periods=2, freq="M"),
            "day": [pd.Timestamp("1969-12-31").date(), None],
            "at": pd.to_datetime(["2020-01-02 03:04:05", None]),
            "price": [decimal.Decimal("-12.34"), decimal.Decimal("0.10")],
            "key": [2**62 + 1, 5],
            "large": pd.array([4_000_000_000, 1], dtype="UInt32"),
            "owns": [True, False],
            "share": pd.array([0.5, None], dtype="Float32"),
            "children": [[1, 2], []],
        }
    ).to_parquet(folder / "types.parquet")


def main(command: str, path: str) -> None:
    if command == "fixtures":
        write_fixtures(Path(path))
    else:
        started = time.perf_counter()
        pd.read_csv(path)
        print(time.perf_counter() - started)


if __name__ == "__main__":
    main(*sys.argv[1:])
