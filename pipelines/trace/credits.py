"""The credit file that a billing system loads."""

import polars as pl

from schemas.errors import InputError, suggestion
from schemas.periods import Period
from schemas.regulation_tables import CREDITS
from warehouse.release.releases import Release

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
    return credits.drop("amount").join(payments, on=["regulation", "period_start", "customer_id"])


def credit_rows(
    release: Release, regulation: str | None, period: Period | None, since: Release | None, *, items: bool = False
) -> tuple[pl.DataFrame, int]:
    """The credits, and the number that are held back as provisional.

    With `since`, each amount is the difference from that release, negative where too much was credited.
    With `items`, each payment within a credit has a row.
    """
    packs = release.scan("regulations").filter("judges_customers", pl.col("formula") != "none").collect()
    names = packs["regulation"].unique().sort().to_list()
    if not names:
        raise InputError("No pack of the release pays customers. Add a [[regulation]] block, and run again.")
    if regulation not in names and (regulation or len(names) > 1):
        wrong = f"{regulation} pays no customer here." if regulation else "Different packs are never added together."
        raise InputError(f"{wrong} Choose one with --regulation. {suggestion(regulation or '', names)}")
    chosen = pl.col("regulation") == (regulation or names[0])
    if period:
        period = period.with_years_from(release.year_starts[regulation or names[0]])
        chosen &= (pl.col("period_start") >= period.start) & (pl.col("period_end") <= period.end)
    credits = _due(release, items).filter(chosen)
    held = release.scan("penalties").filter(chosen, "provisional", level="customer")
    columns = CREDITS.column_names + _OF_A_PAYMENT * items
    if since:
        key = ["regulation", "period_start", "customer_id"]
        # What was credited stays as it is while its penalty is provisional.
        paid = _due(since, items).filter(chosen).join(held.rename({"subject_id": "customer_id"}), on=key, how="anti")
        both = pl.concat([credits, paid.with_columns(-pl.col("amount"))])
        others = [name for name in columns if name != "amount"]
        credits = both.group_by(others).agg(pl.col("amount").sum()).filter(pl.col("amount") != 0)
    rows = credits.select(columns).sort("period_start", "customer_id", "currency", *_OF_A_PAYMENT * items).collect()
    return rows, held.select(pl.len()).collect().item()
