"""A night in slices gives the tables of a rebuild in one piece, and recomputes only what it must."""

import json
import random
from datetime import datetime, timedelta

import duckdb
import polars as pl
import pyarrow.parquet as pq
import pytest

from pipelines import nightly
from tests.reference import WINDOW, random_utility
from tests.support import YEAR_2023, csv, sorted_contents
from tests.warehouse.regulations.helpers import bill, outages
from tests.warehouse.regulations.test_penalties_property import add_detail
from warehouse import parquet_parts, slices
from warehouse.engine.workers import on_threads

PACKS = "".join(
    f'[[regulation]]\npack = "{name}"\n{more}\n'
    for name, more in (
        ("argentina-stage-2", "limits = [{ hours = 2 }]"),
        ("ecuador-004-01-stage-1", ""),
        ("texas-25-52", "major_event_hours = 3"),
    )
)


@pytest.fixture
def small_slices(monkeypatch):
    monkeypatch.setattr(slices, "OUTAGE_ROWS", 45)
    monkeypatch.setattr(slices, "BILL_ROWS", 100)


def in_one_piece(site, folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(slices, "is_large", lambda deliveries: False)
        (whole := site.copy(folder)).run(rebuild=True)
    return sorted_contents(whole)


@pytest.mark.parametrize("seed", range(2))
def test_any_night_equals_a_rebuild(site, tmp_path, small_slices, seed):
    rng = random.Random(seed)
    utility = random_utility(rng)
    bills, rows = add_detail(utility, rng), utility.interruptions
    # A chain of rows across every edge between slices, and steps of one event in different ones.
    for month in range(1, 13):
        for step in range(-3, 3):
            start = datetime(2024, month, 1) + timedelta(hours=30 * step)
            rows.append(
                {
                    "event_id": f"X{month}",
                    "start": start,
                    "end": start + timedelta(hours=30),
                    "load_point_id": "T1",
                    "customers": 2 if step == 2 else None,
                }
            )
    late = [row for row in rows if row["start"] >= datetime(2024, 12, 1)]
    utility.interruptions = [row for row in rows if row not in late]
    utility.deliver(site.configure(PACKS, utility=WINDOW)).datasets(billing=bills).run()
    nights = [
        lambda: site.deliver("late.csv", csv(late)),
        lambda: site.deliver(
            "fix.csv", csv([row | {"end": row["end"] + timedelta(hours=9)} for row in rng.sample(rows, 3)])
        ),
        lambda: site.deliver("billing/rebills.csv", csv([one | {"kwh": 1} for one in rng.sample(bills, 9)])),
        lambda: site.deliver(
            "customers/moves.csv", "customer_id,load_point_id,connected_from\nC9,T0,2024-05-05\nNEW,T2,2024-08-08"
        ),
        lambda: site.configure(
            PACKS.replace("hours = 2", "hours = 1") + "[indices]\nsustained_minutes = 9", utility=WINDOW
        ),
        lambda: (
            site.command("withdraw", "interruptions.csv") and site.deliver("again.csv", csv(utility.interruptions[20:]))
        ),
    ]
    for number, change in enumerate(nights[seed::2]):
        change()
        site.run()
        assert sorted_contents(site) == in_one_piece(site, tmp_path / f"whole-{number}"), number
    assert len(json.loads((site.site.latest / "manifest.json").read_text())["tables"]["spans"]["parts"]) > 2
    for name in ("interruptions", "billing", "spans", "penalties"):
        assert site.column(f"select count(*) from {name}") == [site.table(name).height]
    assert site.column("select row_id from spans") == site.table("spans")["row_id"].to_list()


def test_one_more_day_recomputes_only_the_last_slices_and_shares_the_other_files(site, small_slices):
    site.configure(
        '[[regulation]]\npack = "peru-ntcse"', utility=YEAR_2023.replace("2023-01", "2022-01").replace("12-31", "12-30")
    )
    site.datasets(
        customers="customer_id\nA",
        billing=[bill("A", 100)],
        interruptions=outages("A", *[1] * 180, first="2023-01-01 10:00"),
    )
    site.deliver("2022.csv", csv(outages("A", *[2] * 180, first="2022-01-01 10:00")))
    first, counts = site.run().release, {}

    def counting(name, tasks):
        counts[name] = len(tasks)
        return on_threads(2)(name, tasks)

    site.deliver("day.csv", csv(outages("A", 1, first="2023-12-30 10:00")))
    second = nightly.run(site.site, workers=lambda *_: counting).release
    assert {name: count for name, count in counts.items() if count} == {
        "Read a file": 1,
        "hits": 1,
        "spans": 1,
        "years": 1,
    }
    assert (first.folder / "billing.parquet").samefile(second.folder / "billing.parquet")
    assert site.index("customer_interruptions") == 181
    # A damaged slice is computed again.
    for path in (site.site.state / "slices").glob("*/cohort_spans*"):
        path.write_bytes(b"damaged")
    site.deliver("more.csv", csv(outages("A", 1, first="2023-12-29 10:00")))
    site.run()
    assert site.index("customers_affected", start="2022-01-01") == 1


def test_joined_parquet_files_read_as_their_rows_in_every_reader(tmp_path):
    frames = [
        pl.DataFrame(
            {"n": range(size), "text": ["é" * (n % 7) or None for n in range(size)], "list": [[size]] * size},
            {"n": pl.Int64, "text": pl.String, "list": pl.List(pl.Int64)},
        )
        for size in (3, 0, 5000)
    ]
    for writer in ("polars", "duckdb"):
        parts = [tmp_path / f"{writer}{n}.parquet" for n in range(3)]
        for rows, path in zip(frames, parts, strict=True):
            rows.write_parquet(path, row_group_size=100) if writer == "polars" else duckdb.from_arrow(
                rows.to_arrow()
            ).write_parquet(str(path))
        parquet_parts.join(parts, whole := tmp_path / "whole.parquet")
        read = [
            pl.read_parquet(whole),
            pl.from_arrow(pq.read_table(whole)),
            duckdb.connect().read_parquet(str(whole)).pl(),
        ]
        assert [rows.rows() for rows in read] == [pl.concat(frames).rows()] * 3
    with pytest.raises(ValueError, match="different columns"):
        parquet_parts.join([tmp_path / "polars0.parquet", parts[0]], whole)
