"""The credit file that a billing system loads."""

import polars as pl

from schemas.errors import InputError, suggestion
from schemas.periods import Period
from schemas.regulation_tables import CREDITS
from warehouse.release.releases import Release


def credit_rows(
    release: Release, regulation: str | None, period: Period | None, since: Release | None
) -> tuple[pl.DataFrame, int]:
    """The credits, and the number that are held back as provisional.

    With `since`, each amount is the difference from that release, negative where too much was credited.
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
        chosen &= (pl.col("period_start") >= period.start) & (pl.col("period_end") <= period.end)
    credits = release.scan("credits").filter(chosen)
    held = release.scan("penalties").filter(chosen, "provisional", level="customer")
    if since:
        key = ["regulation", "period_start", "customer_id"]
        # What was credited stays as it is while its penalty is provisional.
        paid = since.scan("credits").filter(chosen).join(held.rename({"subject_id": "customer_id"}), on=key, how="anti")
        both = pl.concat([credits, paid.with_columns(-pl.col("amount"))])
        others = [name for name in CREDITS.column_names if name != "amount"]
        credits = both.group_by(others).agg(pl.col("amount").sum()).filter(pl.col("amount") != 0)
    rows = credits.select(CREDITS.column_names).sort("period_start", "customer_id", "currency").collect()
    return rows, held.select(pl.len()).collect().item()
