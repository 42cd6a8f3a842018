"""Whose currency a pack's amounts are in."""

import pytest

from warehouse.engine.packs import packs_of, site_currency


@pytest.mark.parametrize(
    ("pack", "of_site", "of_entry", "amounts", "costs"),
    [
        ("brazil-prodist-8", "", "", "BRL", "BRL"),
        ("brazil-prodist-8", "USD", "", "USD", "USD"),
        ("brazil-prodist-8", "USD", "EUR", "EUR", "EUR"),
        ("spain-2006", "", "", "EUR", "EUR"),
        ("australia-stpis", "", "", "AUD", "AUD"),
        # Its price is in dollars, whatever the bills are in.
        ("peru-ntcse", "PEN", "", "USD", "PEN"),
    ],
)
def test_a_pack_names_its_currency_unless_the_site_sets_one(site, pack, of_site, of_entry, amounts, costs):
    utility, entry = (f'currency = "{name}"' if name else "" for name in (of_site, of_entry))
    settings = site.configure(f'[[regulation]]\npack = "{pack}"\n{entry}', utility).site.settings()
    packs = packs_of(site.site, settings)
    assert (packs[0].currency, site_currency(packs, settings)) == (amounts, costs)
