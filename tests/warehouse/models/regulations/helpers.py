from datetime import datetime, timedelta
from decimal import Decimal

from tests.support import YEAR_2023

# For rows that crowd into a few weeks, where the rest of the window is meant as a quiet time.
NO_GAPS = "silent_days = 999"


def outages(who, *hours, first="2023-07-03 10:00", column="customer_id", **more):
    """A row every other day, each of the given length."""
    starts = (datetime.fromisoformat(first) + timedelta(days=2 * n) for n in range(len(hours)))
    return [
        {column: who, "start": start, "end": start + timedelta(hours=length), **more}
        for start, length in zip(starts, hours, strict=True)
    ]


def bill(who, kwh, first="2023-01-01", last="2023-12-31", **more):
    return {"customer_id": who, "period_start": first, "period_end": last, "kwh": kwh, **more}


def under(site, pack, settings="", utility=YEAR_2023, timezone="UTC", quality="", **datasets):
    site.configure(f'[[regulation]]\npack = "{pack}"\n{settings}', utility=utility, quality=quality, timezone=timezone)
    site.datasets(**datasets).run()
    return site


def owed(site, where="true"):
    """Each amount as text, after checking that the published formula gives it."""
    amounts = {}
    for subject, amount, formula in site.rows(f"select subject_id, amount, formula from penalties where {where}"):
        if amount is not None:
            assert abs(Decimal(eval(formula.split(" = ")[1], {"min": min})) - amount) < Decimal("0.00501")
        amounts[subject] = None if amount is None else str(amount)
    return amounts
