"""Which rows of one bill count, and which replacements are in doubt."""

import random

import pytest

from tests.warehouse.models.rules.rows import day
from warehouse.engine.connection import cursor
from warehouse.engine.sql_files import files_in


def bills_of(files, customer="A", first_id=0):
    """Each row is its kWh, or that with other columns."""
    rows = [
        (batch, *(row if isinstance(row, tuple) else (row, {}))) for batch, own in enumerate(files, 1) for row in own
    ]
    january = {"customer_id": customer, "period_start": day(1), "period_end": day(31), "line_parts": 0}
    return [
        january | {"row_id": first_id + n, "source_row": n, "batch": batch, "kwh": kwh} | more
        for n, (batch, kwh, more) in enumerate(rows)
    ]


def meter(kwh, name):
    return kwh, {"bill_line": name, "line_parts": 1}


def priced(kwh, amount):
    return kwh, {"amount": amount}


IN_FORCE = {
    "a credit": ([[100], [-10]], [100, -10]),
    "a credit that comes first": ([[-10], [100]], [-10, 100]),
    "two credits": ([[100], [-10], [-20]], [100, -10, -20]),
    "a credit exported twice": ([[100], [-10], [-10]], [100, -10]),
    "a bill exported again without its credit": ([[100], [-10], [100]], [-10, 100]),
    "a credit corrected beside its bill": ([[100, -10], [100, -20]], [100, -20]),
    "a rebill after a credit": ([[100], [-10], [80]], [80]),
    "a credit of money alone": ([[priced(100, 9)], [priced(0, -2)]], [100, 0]),
    "net metering billed again": ([[-50], [-40]], [-40]),
    "a cancellation": ([[100], [-100]], []),
    "a cancellation and a rebill": ([[100], [-100, 90]], [90]),
    "a rebill and a late cancellation": ([[100], [90], [-100]], [90]),
    "all three in one file, sorted": ([[-100, 90, 100]], [90]),
    "all three exported twice": ([[100, -100, 90], [100, -100, 90]], [90]),
    "the same energy billed again": ([[100], [-100, 100]], [100]),
    "the same energy at another price": ([[priced(100, 9)], [priced(100, 8), priced(-100, -9)]], [100]),
    "a mistake that its own file cancels": ([[90], [500, -500]], [90]),
    "two meters": ([[meter(70, "a")], [meter(30, "b")]], [70, 30]),
    "one of two meters billed again": ([[meter(70, "a"), meter(30, "b")], [meter(60, "a")]], [30, 60]),
    "a rebill that names no meter": ([[meter(70, "a")], [60]], [60]),
    "a cancellation that names no meter": ([[meter(70, "a"), meter(30, "b")], [-30]], [70]),
}


def test_the_rows_of_a_bill_that_count(model):
    rows = [row for n, (name, (files, _)) in enumerate(IN_FORCE.items()) for row in bills_of(files, name, 100 * n)]
    gone = {row_id for (row_id,) in model("replaced_bills", "row_id", valid_billing=rows)}
    counted = [row for row in rows if row["row_id"] not in gone]
    found = {name: [row["kwh"] for row in counted if row["customer_id"] == name] for name in IN_FORCE}
    assert found == {name: kwh for name, (_, kwh) in IN_FORCE.items()}


def test_no_later_file_brings_a_row_back_and_no_row_goes_twice(model):
    rng, rows = random.Random(1), []
    choices = [row for kwh in (1, 2, -1, -2) for row in (kwh, priced(kwh, kwh * 3), meter(kwh, "a"), meter(kwh, "b"))]
    for account in range(25):
        rows += bills_of([rng.sample(choices, rng.randint(1, 3)) for _ in range(4)], f"C{account}", 100 * account)
    before = []
    for last in (2, 3, 4):
        gone = model("replaced_bills", "row_id", valid_billing=[row for row in rows if row["batch"] <= last])
        assert set(before) < set(gone)
        assert len(gone) == len(set(before := gone))


@pytest.mark.parametrize(
    ("files", "runs", "named_days", "codes"),
    [
        ([[100], [90]], (1, 2), (), []),
        ([[100], [100]], (1, 1), (), []),
        ([[100], [90]], (1, 1), (), ["bill_in_two_files"]),
        ([[100], [90]], (1, 1), (day(40), day(50)), []),
        ([[100], [90], [90]], (1, 1, 2), (), []),
        ([[100], [-100, 90]], (1, 1), (), []),
        ([[(100, {"document_hash": 1})], [(100, {"document_hash": 2})]], (1, 2), (), ["bill_with_other_number"]),
        ([[(100, {"document_hash": 1})], [(90, {"document_hash": 1})]], (1, 2), (), []),
        ([[100], [-10], [80]], (1, 2, 3), (), ["bill_partly_replaced"]),
        ([[meter(70, "a"), meter(30, "b")], [60]], (1, 2), (), ["bill_partly_replaced"] * 2),
    ],
)
def test_a_replacement_is_in_doubt_unless_the_records_order_it(empty_models, model, files, runs, named_days, codes):
    replaced = model("replaced_bills", "*", valid_billing=bills_of(files))
    with cursor(empty_models.db) as db:
        db.execute("create temporary table replaced_bills as from memory.main.replaced_bills limit 0")
        db.executemany(f"insert into replaced_bills values ({', '.join('?' * len(replaced[0]))})", replaced)
        db.execute("create temporary table batches as from memory.main.batches limit 0")
        for batch, run in enumerate(runs, 1):
            values = [batch, run, named_days[batch - 1] if named_days else None]
            db.execute("insert into batches (dataset, batch, run, named_day) values ('billing', ?, ?, ?)", values)
        query = files_in("findings/records")["rebills"].text
        found = db.execute(f"select code, customer_id, first_day, last_day from (\n{query}\n)").fetchall()
    assert found == [(code, "A", day(1), day(31)) for code in codes]
