"""The site's regulation packs: finding them, applying its overrides, and handing them to the SQL models."""

from collections.abc import Iterable
from datetime import date
from itertools import combinations
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import BaseModel

from schemas.errors import InputError, suggestion
from schemas.frames import dtype_of
from schemas.packs import ENTRY_LISTS, Pack
from schemas.packs.entries import INDICATORS, Limit, Price
from schemas.packs.formulas import FixedSums
from schemas.periods import start_of_period
from schemas.settings import Settings
from schemas.toml_file import read_toml, validate
from warehouse.engine.connection import Connection, put
from warehouse.site import Site

BUILT_IN = {path.stem: path for path in sorted((Path(__file__).parents[1] / "packs").glob("*.toml"))}
_TABLES_OF_A_PACK = {*ENTRY_LISTS, "names", "indexation"}


def _checked(values: dict[str, Any], given: Iterable[str], where: str, *, is_the_sites: bool = False) -> Pack:
    pack = validate(Pack, values, where)
    try:
        pack.check_given(set(given))
        if is_the_sites:
            pack.check_set_by_site()
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None
    return pack


def _refuse_shared_periods(packs: list[Pack], site: Site) -> None:
    for one, other in combinations(sorted(packs, key=lambda pack: pack.applies_from or date.min), 2):
        begins = other.applies_from and start_of_period(other.period, other.applies_from, other.year_starts)
        is_alike = (one.period, one.year_starts) == (other.period, other.year_starts)
        apart = is_alike and one.applies_to and begins and one.applies_to < begins
        if one.name == other.name and not apart:
            raise InputError(
                f"{site.settings_file}: regulation: {one.name} applies twice in one {other.period}. Part the two "
                "with applies_to and applies_from at the edge of a period, or give one of them another name."
            )


def built_in(name: str) -> Pack:
    """As it is before a site sets anything."""
    if (path := BUILT_IN.get(name.strip().lower())) is None:
        raise InputError(f"{name} is not a built-in pack. {suggestion(name, BUILT_IN)}")
    return from_file(path)


def from_file(path: Path) -> Pack:
    written = read_toml(path)
    return _checked({"name": path.stem, **written}, written, str(path))


def packs_of(site: Site, settings: Settings) -> list[Pack]:
    packs, utility = [], settings.utility
    inherited = {"currency": utility.currency, "load_factor": utility.load_factor, "power_factor": utility.power_factor}
    for number, entry in enumerate(settings.regulation, 1):
        where, overrides = f"{site.settings_file}: regulation.{number}", entry.model_extra or {}
        path = BUILT_IN.get(entry.pack.strip().lower(), site.root / entry.pack)
        if "\0" in entry.pack or not path.is_file():
            hint = suggestion(entry.pack, BUILT_IN)
            raise InputError(f"{where}.pack: {entry.pack} is neither built in nor a file in the site. {hint}")
        written = read_toml(path)
        values = {"name": path.stem, **inherited, **written}
        if _checked(values, written, str(path)).pays_in_site_money and "currency" in utility.model_fields_set:
            values["currency"] = utility.currency
        if "emergency_from" in overrides:
            # The site has decided what the sources leave open.
            values.pop("emergency_surely_from", None)
        packs.append(_checked(values | overrides, overrides, where, is_the_sites=True))
    _refuse_shared_periods(packs, site)
    return packs


def site_currency(packs: list[Pack], settings: Settings) -> str:
    """That of its bills and costs. Where the site sets none, a pack may have named it."""
    return next(
        (pack.currency for pack in packs if pack.pays_in_site_money and pack.currency), settings.utility.currency
    )


def _frame(model: type[BaseModel], lists: Iterable[Iterable[BaseModel]]) -> pl.DataFrame:
    """`rule` numbers the packs, and `position` the entries of each."""
    fields = {n: field for n, field in model.model_fields.items() if model is not Pack or n not in _TABLES_OF_A_PACK}
    rows = [
        {"rule": rule, "position": position, **entry.model_dump(include=set(fields))}
        for rule, entries in enumerate(lists)
        for position, entry in enumerate(entries)
    ]
    schema = {"rule": pl.Int32(), "position": pl.Int32()} | {name: dtype_of(f.annotation) for name, f in fields.items()}
    return pl.DataFrame(rows, schema)


def _indexations(packs: list[Pack]) -> pl.DataFrame:
    """A factor with no year is for every year."""
    rows = [
        (rule, year, factor)
        for rule, pack in enumerate(packs)
        if isinstance(formula := pack.penalty, FixedSums)
        for year, factor in formula.factors.items()
    ]
    return pl.DataFrame(rows, {"rule": pl.Int32, "year": pl.Int64, "factor": pl.Float64}, orient="row")


def load_packs(db: Connection, packs: list[Pack]) -> None:
    flags = ("judges_customers", "judges_areas", "judges_years", "sizes_events")
    derived = {flag: pl.Series([getattr(pack, flag) for pack in packs], dtype=pl.Boolean) for flag in flags}
    derived["parameters"] = pl.Series([pack.as_json() for pack in packs], dtype=pl.String)
    scalars = _frame(Pack, ([pack] for pack in packs)).drop("position").rename({"name": "regulation"})
    put(db, "packs", scalars.with_columns(**derived))
    if packs:
        # Large tables repeat the name in every row and are sorted by it, which is much cheaper for an enum.
        db.execute("create type pack_name as enum (select distinct regulation from packs order by regulation)")
        db.execute("alter table packs alter regulation type pack_name")
    for key, entry in ENTRY_LISTS.items():
        if entry not in (Limit, Price):
            put(db, f"pack_{key}", _frame(entry, (getattr(pack, key) or [] for pack in packs)))
    put(db, "pack_indexations", _indexations(packs))
    put(db, "pack_prices", _frame(Price, (pack.penalty.prices for pack in packs)))
    chosen = ([one for one in pack.limits if one.typical_sector in (None, pack.typical_sector)] for pack in packs)
    limits = _frame(Limit, chosen)
    put(db, "pack_limits", limits)
    indices = sorted({name for level, names in INDICATORS.items() if level != "customer" for name in names})
    by_index = limits.unpivot(indices, index=["rule", "position"], variable_name="indicator", value_name="limit_value")
    put(db, "pack_index_limits", by_index.drop_nulls())
