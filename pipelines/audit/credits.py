"""The lines of the credit file that a billing system loads."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from schemas.errors import InputError, suggestion
from schemas.frames import DTYPES
from schemas.periods import MONTHS, Period, start_of_period
from schemas.tables.regulations import CREDITS, PENALTY_ITEMS
from warehouse.release.releases import Release

_KEY = ["regulation", "period_start", "customer_id"]
_OF_A_CREDIT = [name for name in CREDITS.column_names if name != "amount"]
_OF_A_PAYMENT = ["rule", "event_id", "started_at"]
_OF_A_LINE = ["line_id", "kind", "previous_amount", "release"]
_AMOUNT, _PREVIOUS = pl.col("amount"), pl.col("previous_amount")


def _due(release: Release, items: bool) -> pl.LazyFrame:
    """Without `items`, the columns of a payment are empty."""
    credits = release.scan("credits")
    if not items:
        blank = (column for column in PENALTY_ITEMS.columns if column.name in _OF_A_PAYMENT)
        credits = credits.with_columns(pl.lit(None, DTYPES[one.kind]).alias(one.name) for one in blank)
    else:
        release.require("penalty_items")
        payments = release.scan("penalty_items").select(
            "regulation", "period_start", "amount", *_OF_A_PAYMENT, customer_id="subject_id"
        )
        credits = credits.drop("amount").join(payments, on=_KEY)
    return credits.select(*_OF_A_CREDIT, *_OF_A_PAYMENT, "amount")


def _provisional(release: Release) -> pl.LazyFrame:
    penalties = release.scan("penalties").filter(pl.col("provisional") | _AMOUNT.is_null(), level="customer")
    return penalties.rename({"subject_id": "customer_id"})


def _settled(credits: pl.LazyFrame, release: Release) -> pl.LazyFrame:
    """Those that the release has a final word on. A penalty that is gone may only have lost its records."""
    credits = credits.join(_provisional(release), on=_KEY, how="anti")
    held = release.scan("held_customers")
    credits = credits.join(held, on=_KEY, how="anti")
    credits = credits.join(held.filter(pl.col("customer_id").is_null()), on=_KEY[:2], how="anti")
    days = release.scan("daily_indices").select("day").collect()["day"]
    periods = credits.select("period_start", "period_end").unique().collect()
    is_observed = [bool(days.is_between(first, last).any()) for first, last in periods.rows()]
    observed = periods.filter(pl.Series(is_observed, dtype=pl.Boolean))
    return credits.join(observed.lazy(), on=periods.columns, how="semi")


def _replaced(standing: pl.LazyFrame, newer: pl.LazyFrame) -> pl.LazyFrame:
    return pl.concat([newer, standing.join(newer, on=_KEY, how="anti")])


def _after(paid: pl.LazyFrame, release: Release, items: bool) -> pl.LazyFrame:
    """Where the credits stand once the release is credited too. One that is no longer due stands at nothing."""
    taken_back = _settled(paid, release).with_columns(_AMOUNT - _AMOUNT)
    return _replaced(_replaced(paid, taken_back), _due(release, items)).collect().lazy()


def _credited(releases: Sequence[Release], items: bool) -> pl.LazyFrame:
    """What crediting each in turn has paid."""
    paid = _due(releases[0], items)
    for release in releases[1:]:
        paid = _after(paid, release, items)
    return paid


def paid_before(rows: pl.DataFrame, since: Sequence[Release], earlier: Release) -> int:
    """How many of the rows are paid twice if `earlier` was credited too, because `since` held them back."""
    credits = earlier.scan("credits").join(rows.lazy(), on=_KEY, how="semi")
    for release in since:
        credits = credits.join(_settled(credits, release), on=_KEY, how="anti")
    return credits.collect().height


def paying(release: Release, regulation: str | None) -> str:
    packs = release.scan("regulations").filter("judges_customers", pl.col("formula") != "none").collect()
    names = packs["regulation"].unique().sort().to_list()
    if not names:
        raise InputError("No pack of the release pays customers. Add a [[regulation]] block, and run again.")
    if regulation not in names and (regulation or len(names) > 1):
        wrong = f"{regulation} pays no customer here." if regulation else "Different packs are never added together."
        raise InputError(f"{wrong} Choose one with --regulation. {suggestion(regulation or '', names)}")
    return regulation or str(names[0])


def period_too_short(release: Release, name: str, period: Period | None) -> Iterator[str]:
    """No credit lies within a part of the pack's period, which does not mean that nothing is due."""
    kind = min((pack.period for pack in release.packs if pack.name == name), key=MONTHS.__getitem__)
    if period and MONTHS[period.kind] < MONTHS[kind]:
        month = release.year_starts[name]
        whole = Period(kind, start_of_period(kind, period.with_years_from(month).start, month), month)
        yield f"Warning: {name} pays by the {kind}, so no credit is for a {period.kind}. Use --period {whole}."


def _differences(paid: pl.LazyFrame, standing: pl.LazyFrame, by: list[str]) -> pl.LazyFrame:
    both = pl.concat([standing, paid.rename({"amount": "previous_amount"})], how="diagonal")
    is_known = _PREVIOUS.count() > 0
    sums = both.group_by(by).agg(
        _AMOUNT.sum() - _PREVIOUS.sum(),
        _PREVIOUS.sum(),
        kind=pl.when(is_known).then(pl.lit("adjustment")).otherwise(pl.lit("original")),
    )
    return sums.filter(_AMOUNT != 0)


def _lines(paid: pl.LazyFrame, standing: pl.LazyFrame, release: Release, items: bool) -> pl.DataFrame:
    rows = _differences(paid, standing, _OF_A_CREDIT)
    if items:
        # A credit that was written whole, and has not changed, is not written again in parts.
        whole = paid.filter(pl.col("rule").is_null()).join(rows, on=_KEY, how="anti")
        rows = _differences(paid, standing, _OF_A_CREDIT + _OF_A_PAYMENT).join(whole, on=_KEY, how="anti")
    of_payments = _OF_A_PAYMENT if items else []
    lines = rows.with_columns(release=pl.lit(release.id)).sort("period_start", "customer_id", "currency", *of_payments)
    found = lines.collect()
    # The same line has the same id whenever it is written, so a billing system can refuse it the second time.
    facts = found.select(
        pl.struct("credit_id", "currency", *of_payments, "previous_amount", "release").struct.json_encode()
    )
    ids = [f"L{hashlib.sha256(text.encode()).hexdigest()[:23]}" for text in facts.to_series()]
    found = found.with_columns(line_id=pl.Series(ids, dtype=pl.String))
    return found.select(*CREDITS.column_names, *of_payments, *_OF_A_LINE)


@dataclass(frozen=True)
class Statement:
    lines: pl.DataFrame
    # Where all the site's credits stand once these lines are loaded.
    balance: pl.DataFrame
    # Penalties that are not due yet, and credits that were paid and are left as they are.
    provisional: int
    left: int
    # Credits of these lines that earlier files have at another amount than the lines take as paid.
    repeated: int


def statement(
    release: Release,
    regulation: str,
    period: Period | None,
    since: Sequence[Release],
    balance: pl.DataFrame | None,
    *,
    new: bool,
    items: bool,
) -> Statement:
    """Each amount is the difference from what was paid, negative where that was too much.

    `since` has releases that were credited, oldest first. With `new`, the site's balance comes before them.
    With `items`, each payment within a credit has a line.
    """
    chosen = pl.col("regulation") == regulation
    if period:
        period = period.with_years_from(release.year_starts[regulation])
        chosen &= (pl.col("period_start") >= period.start) & (pl.col("period_end") <= period.end)
    nothing = _due(release, items).clear()
    written = nothing if balance is None else balance.lazy()
    paid = _credited(since, items) if since else nothing
    paid = (_replaced(paid, written) if new else paid).filter(chosen).collect().lazy()
    standing = _after(paid, release, items).filter(chosen)
    lines = _lines(paid, standing, release, items)
    provisional = _provisional(release).filter(chosen)
    left = paid.filter(_AMOUNT != 0)
    for others in (_settled(paid, release), _due(release, False), provisional):
        left = left.join(others, on=_KEY, how="anti")
    repeated = _differences(paid, written.filter(chosen), _OF_A_CREDIT)
    for others in (written, lines.lazy()):
        repeated = repeated.join(others, on=_KEY, how="semi")
    counts = (rows.select(_KEY).unique().collect().height for rows in (provisional, left, repeated))
    return Statement(lines, _replaced(written, standing).collect(), *counts)
