"""The credit file that a billing system loads."""

from collections.abc import Iterator, Sequence

import polars as pl

from schemas.errors import InputError, suggestion
from schemas.periods import MONTHS, Period, start_of_period
from schemas.regulation_tables import CREDITS
from warehouse.release.releases import Release

_KEY = ["regulation", "period_start", "customer_id"]
_OF_A_PAYMENT = ["rule", "event_id", "started_at"]


def _due(release: Release, items: bool) -> pl.LazyFrame:
    credits = release.scan("credits")
    if not items:
        return credits
    if "penalty_items" not in release.manifest["tables"]:
        raise InputError(f"Release {release.id} is older than the table penalty_items. Leave out --items.")
    payments = release.scan("penalty_items").select(
        "regulation", "period_start", "amount", *_OF_A_PAYMENT, customer_id="subject_id"
    )
    return credits.drop("amount").join(payments, on=_KEY)


def _held(release: Release) -> pl.LazyFrame:
    return release.scan("penalties").filter("provisional", level="customer").rename({"subject_id": "customer_id"})


def _credited(releases: Sequence[Release], items: bool) -> pl.LazyFrame:
    """What crediting each in turn has paid. A credit stays as it is while its penalty is provisional."""
    paid = _due(releases[0], items)
    for release in releases[1:]:
        paid = pl.concat([_due(release, items), paid.join(_held(release), on=_KEY, how="semi")])
    return paid


def paid_before(rows: pl.DataFrame, since: Sequence[Release], earlier: Release) -> int:
    """How many of the rows are paid twice if `earlier` was credited too, because `since` held them back."""
    keys = rows.lazy().select(_KEY).unique().join(earlier.scan("credits"), on=_KEY, how="semi")
    for release in since:
        keys = keys.join(_held(release), on=_KEY, how="semi")
    return keys.collect().height


def _paying(release: Release, regulation: str | None) -> str:
    packs = release.scan("regulations").filter("judges_customers", pl.col("formula") != "none").collect()
    names = packs["regulation"].unique().sort().to_list()
    if not names:
        raise InputError("No pack of the release pays customers. Add a [[regulation]] block, and run again.")
    if regulation not in names and (regulation or len(names) > 1):
        wrong = f"{regulation} pays no customer here." if regulation else "Different packs are never added together."
        raise InputError(f"{wrong} Choose one with --regulation. {suggestion(regulation or '', names)}")
    return regulation or str(names[0])


def period_too_short(release: Release, regulation: str | None, period: Period | None) -> Iterator[str]:
    """No credit lies within a part of the pack's period, which does not mean that nothing is due."""
    name = _paying(release, regulation)
    kind = min((pack.period for pack in release.packs if pack.name == name), key=MONTHS.__getitem__)
    if period and MONTHS[period.kind] < MONTHS[kind]:
        month = release.year_starts[name]
        whole = Period(kind, start_of_period(kind, period.with_years_from(month).start, month), month)
        yield f"Warning: {name} pays by the {kind}, so no credit is for a {period.kind}. Use --period {whole}."


def credit_rows(
    release: Release, regulation: str | None, period: Period | None, since: Sequence[Release], *, items: bool = False
) -> tuple[pl.DataFrame, int]:
    """The credits, and the number that are held back as provisional.

    `since` has the releases that were credited, oldest first. Each amount is then the difference from what they paid,
    negative where that was too much. With `items`, each payment within a credit has a row.
    """
    chosen = pl.col("regulation") == (name := _paying(release, regulation))
    if period:
        period = period.with_years_from(release.year_starts[name])
        chosen &= (pl.col("period_start") >= period.start) & (pl.col("period_end") <= period.end)
    credits = _due(release, items).filter(chosen)
    held = _held(release).filter(chosen)
    columns = CREDITS.column_names + _OF_A_PAYMENT * items
    if since:
        paid = _credited(since, items).filter(chosen).join(held, on=_KEY, how="anti")
        both = pl.concat([credits, paid.with_columns(-pl.col("amount"))])
        others = [column for column in columns if column != "amount"]
        credits = both.group_by(others).agg(pl.col("amount").sum()).filter(pl.col("amount") != 0)
    rows = credits.select(columns).sort("period_start", "customer_id", "currency", *_OF_A_PAYMENT * items).collect()
    return rows, held.select(pl.len()).collect().item()
