"""A pack in plain words. They are made from its parameters, so they cannot say other than what it does."""

import calendar
from collections.abc import Iterator, Sequence
from typing import get_args

from pydantic import BaseModel

from pipelines.runtime.console import Block, Grid
from schemas.datasets import EXCLUSIONS
from schemas.packs import Pack
from schemas.packs.entries import Match, Voltage
from schemas.packs.rules import BOUNDARIES, NORMALISED_LIMITS, STANDARDS


def period_in_words(pack: Pack) -> str:
    return pack.period + (f", from {calendar.month_name[pack.year_starts]}" if pack.year_starts != 1 else "")


def _counted(pack: Pack) -> Iterator[str]:
    length = "{:g} min or more" if pack.minimum_inclusive else "more than {:g} min"
    yield (
        f"It counts {' and '.join(pack.kinds)} interruptions of {length.format(pack.minimum_minutes)}, whose origin is "
        f"{' or '.join(pack.origins)}."
    )
    if left_out := [name for name in EXCLUSIONS if name not in pack.counted_exclusions]:
        yield f"It leaves out the rows whose exclusion is {', '.join(left_out)}."
    if voltages := [name for name in get_args(get_args(Voltage)[0]) if name not in pack.index_fault_voltages]:
        yield f"Its indices leave out faults at {' and '.join(voltages)}."
    if pack.critical_day_sigmas is not None:
        yield (
            "It leaves out a district's critical days: those whose forced events are over "
            f"{pack.critical_day_sigmas:g} standard deviations above the mean of the two years before, or "
            "those that special_days gives."
        )
    if pack.leaves_out_emergencies:
        yield "It leaves out the emergencies that special_days gives."
    if pack.major_day_beta:
        yield f"It leaves out its own major event days, found with a beta of {pack.major_day_beta:g}."
    if pack.major_event_share:
        share, hours = pack.major_event_share, pack.major_event_hours
        yield f"It leaves out each event that puts {share:.0%} of the customers off and lasts over {hours:g} hours."
    if pack.planned_apart:
        yield "Planned work has an index of its own, planned_saidi_minutes, and is not in SAIDI and SAIFI."
    if pack.longest_spares_announced:
        yield "Planned work with notice that ends on time is not a customer's longest interruption."
    if _needs_notices(pack):
        yield f"Planned work has notice if customers were told {pack.notice_hours:g} hours before."


def _judged(pack: Pack) -> Iterator[str]:
    if pack.district_limits:
        yield "Each district's yearly SAIDI and SAIFI are judged against its limits. That pays nothing."
    if pack.system_percent_above is not None:
        yield f"The system's SAIDI and SAIFI may be {pack.system_percent_above:g}% above their standard."
    if pack.feeder_percent_above is not None:
        yield f"A feeder fails if it is over {pack.feeder_percent_above:g}% above the system in two periods running."
    if hours := pack.normalising_hours:
        yield (
            f"In any {hours} hours whose SAIDI or SAIFI is above its boundary, each half-hour counts at most "
            f"1/{2 * hours} of the boundary. The year's normalised figures are judged against the limits."
        )
    yield from (*pack.penalty.in_words(pack), *pack.incentive_scheme.in_words(pack))


def _grid(title: str, entries: Sequence[BaseModel]) -> Iterator[Block]:
    if rows := [entry.model_dump(exclude_defaults=True) for entry in entries]:
        keys = [key for key in type(entries[0]).model_fields if any(key in row for row in rows)]
        cells = [[", ".join(cell) if isinstance(cell := row.get(key), list) else cell for key in keys] for row in rows]
        yield from ("", title, Grid(keys, cells))


def _needs_notices(pack: Pack) -> bool:
    occasions = {payment.occasion for payment in pack.interruption_payments}
    return pack.longest_spares_announced or "no_notice" in occasions or any(one.notice for one in pack.weights)


def settings_needed(pack: Pack) -> dict[str, bool]:
    """The keys that a site sets in its [[regulation]] block, and whether it must."""
    keys = dict.fromkeys(BOUNDARIES + NORMALISED_LIMITS, True) if pack.normalising_hours else {}
    keys |= pack.incentive_scheme.site_keys
    if pack.system_percent_above is not None:
        keys |= dict.fromkeys(STANDARDS, False)
    keys |= pack.penalty.site_keys
    if pack.major_day_beta:
        keys["major_day_beta"] = False
    return keys


def _columns_needed(pack: Pack) -> Iterator[tuple[str, str]]:
    payments = pack.interruption_payments
    entries: list[Match] = [*pack.bands, *payments, *pack.penalty.prices]
    entries += [limit for limit in pack.limits if limit.level == "customer"]
    limited = {key for limit in pack.limits for key in limit.model_fields_set}
    has_limits = pack.district_limits or bool(pack.bands) or any(one.district_hours_above for one in payments)
    outages = {
        "kind": True,
        "origin": len(pack.origins) < 2,
        "exclusion": len(pack.counted_exclusions) < len(EXCLUSIONS),
        "customer_id, load_point_id or device_id": pack.judges_customers,
        "fault_voltage": len(pack.index_fault_voltages) < 3,
        "notice_at": _needs_notices(pack),
        "planned_end": pack.longest_spares_announced or any(one.overrun_hours for one in pack.weights),
        "purpose": any(one.purpose for one in pack.weights),
    }
    yield "interruptions", ", ".join(name for name, is_needed in outages.items() if is_needed)
    if pack.judges_customers:
        traits = [key for key in Match.model_fields if any(key in entry.model_fields_set for entry in entries)]
        traits += ["domestic"] if any(one.business_amount for one in payments) else []
        yield "customers", ", ".join(["customer_id", "load_point_id", *traits])
    if limited & {"fmik", "ttik", "fmit", "ttit", "niepi", "tiepi"}:
        yield "load_points", "kva" + (", province, municipality, area" if "tiepi" in limited else "")
    if pack.feeder_percent_above is not None or any(limit.level == "feeder" for limit in pack.limits):
        yield "feeders", "feeder_id, customers, area"
    if has_limits or pack.incentive_scheme.by_district:
        yield "customers, load_points, feeders or interruptions", "district_id"
        yield "districts", "customers" + (", saidi_limit_minutes, saifi_limit" if has_limits else "")
    if billed := pack.penalty.billed:
        yield "billing", billed if billed == "kwh" else f"kwh, {billed}"
    if classes := sorted({one.occasion for one in payments if one.occasion and one.occasion != "no_notice"}):
        yield "special_days", f"day, district_id, class ({', '.join(classes)})"


def describe(pack: Pack) -> Iterator[Block]:
    yield f"{pack.name}: {pack.title or 'a pack of the site'}"
    yield from (f"Status: {pack.status}. Period: {period_in_words(pack)}.", "")
    yield from (*_counted(pack), *_judged(pack))
    yield from _grid("Weights. The first that fits a row applies.", pack.weights)
    yield from _grid("Limits. The first that fits applies. With no level, a limit is a customer's.", pack.limits)
    yield from _grid("Customers' limits, by the limits of their district.", pack.bands)
    yield from _grid("Payments for one interruption. The first that fits decides.", pack.interruption_payments)
    yield from _grid(pack.penalty.prices_title, pack.penalty.prices)
    yield from ("", f"Checked against: {pack.checked_against}", f"Not checked: {pack.not_checked or 'not stated.'}", "")
    needed = settings_needed(pack)
    rows = [[key, "yes" if must else "no", Pack.model_fields[key].description] for key, must in needed.items()]
    yield Grid(["Setting", "Required", "Meaning"], rows) if rows else "It needs no setting."
    yield from ("", Grid(["Dataset", "Columns that it reads"], list(_columns_needed(pack))))
