"""What the nightly run is measured against: python -m tests.benchmarks.peers floor|pandas INBOX OUT"""

import sys
from pathlib import Path

LIMITS = {("MV", "urban"): (8, 12), ("MV", "rural"): (10, 24), ("LV", "urban"): (10, 16), ("LV", "rural"): (12, 36)}


def floor(inbox, out):
    """The same CSV files as zstd parquet, with no checks."""
    import duckdb

    for dataset in inbox.iterdir():
        # The file of those who moved has one more column.
        rows = duckdb.read_csv(str(dataset / "*.csv"), union_by_name=dataset.name == "customers")
        rows.write_parquet(str(out / f"{dataset.name}.parquet"), compression="zstd")


def pandas(inbox, out):
    """The yearly indices and the penalties alone. It trusts its input, and knows that no bill crosses a year."""
    import numpy as np
    import pandas as pd

    def read(dataset, dates=()):
        files = sorted((inbox / dataset).glob("*.csv"))
        return pd.concat((pd.read_csv(path, parse_dates=list(dates)) for path in files), ignore_index=True)

    customers, points = read("customers"), read("load_points")
    rows = (
        read("interruptions", ["start", "end"])
        .drop_duplicates(["event_id", "load_point_id"], keep="last")
        .sort_values(["load_point_id", "start"])
    )
    bills = read("billing", ["period_start"]).drop_duplicates(["customer_id", "period_start"], keep="last")
    energy = bills.groupby(["customer_id", bills["period_start"].dt.year.rename("year")])["kwh"].sum().reset_index()

    dark_until = rows.groupby("load_point_id")["end"].cummax().groupby(rows["load_point_id"]).shift()
    spans = rows.groupby((~(rows["start"] <= dark_until)).cumsum()).agg(
        load_point_id=("load_point_id", "first"), start=("start", "min"), end=("end", "max")
    )
    spans["minutes"], spans["year"] = (spans["end"] - spans["start"]).dt.total_seconds() / 60, spans["start"].dt.year

    def yearly(longer_than):
        kept = spans[spans["minutes"] > longer_than]
        return kept.groupby(["load_point_id", "year"])["minutes"].agg(count="size", minutes="sum").reset_index()

    points["customers"] = points["load_point_id"].map(customers["load_point_id"].value_counts())
    lost = yearly(5).merge(points)
    lost["saifi"], lost["saidi_minutes"] = lost["count"] * lost["customers"], lost["minutes"] * lost["customers"]
    indices = []
    for key in ("feeder_id", "system"):
        served = points.assign(system="all").groupby(key)["customers"].sum()
        sums = lost.assign(system="all").groupby([key, "year"])[["saifi", "saidi_minutes"]].sum()
        indices.append(sums.div(served, axis=0, level=key).reset_index().rename(columns={key: "scope_id"}))
    pd.concat(indices).to_parquet(out / "indices.parquet")

    limits = pd.DataFrame(
        [(*key, *pair) for key, pair in LIMITS.items()], columns=["voltage", "area", "most", "longest"]
    )
    each = customers.merge(limits).merge(yearly(3))
    each["hours"] = each["minutes"] / 60
    each = each[(each["count"] > each["most"]) | (each["hours"] > each["longest"])].merge(energy)
    excess = np.maximum((each["count"] - each["most"]) * each["hours"] / each["count"], each["hours"] - each["longest"])
    kw = each["kwh"] / (24 * np.where(each["year"] % 4 == 0, 366, 365))
    each["cents"] = np.floor(excess * kw * 0.42 * 100 + 0.5 + 1e-9).astype("int64")
    each[["customer_id", "year", "cents"]].to_parquet(out / "penalties.parquet")


if __name__ == "__main__":
    {"floor": floor, "pandas": pandas}[sys.argv[1]](Path(sys.argv[2]), Path(sys.argv[3]))
