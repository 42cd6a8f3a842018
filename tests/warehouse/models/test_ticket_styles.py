"""A true history is exported in each style. With no settings, each figure is true, provisional or absent.

With the right setting, each is true and final.
"""

import random
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise

import pytest

from tests.support import YEAR_2023, csv

HOUR = timedelta(hours=1)
FILES = 6
UTILITY = f"customers_served = 5000\n{YEAR_2023}"
FAULTS = ("a lost file", "a gap", "impossible rows")


def true_history(rng):
    """Each ticket is some groups that went off together. A few have a group that went off later."""
    tickets = {}
    for number in range(48):
        start = datetime(2023, 1 + number % 12, 2 + number // 12 * 7, 6)
        ends = rng.sample(range(1, 9), rng.choice([1, 1, 2, 3]))
        groups = [(start, start + HOUR * end, rng.randint(5, 90)) for end in sorted(ends)]
        late = [(start + HOUR / 2, start + HOUR * 0.75, rng.randint(1, 4))] * (rng.random() < 0.3)
        tickets[f"T{number}"] = groups + late
    return tickets


def row(ticket, group, **more):
    return {"event_id": ticket, "start": group[0], "end": group[1], "customers": group[2], **more}


def mistaken(groups):
    return [(start, end + HOUR, customers) for start, end, customers in groups]


def whole(ticket, groups, rng):
    """Each exporter gives the successive parts of a ticket, which go into successive files."""
    first = rng.choice([[], mistaken(groups), [(start, None, count) for start, _, count in groups]])
    return [[row(ticket, group) for group in version] for version in (first, groups, groups * rng.randrange(2))]


def versions(ticket, groups, rng):
    stamped = [
        [row(ticket, group, updated_at=groups[0][0] + HOUR * (20 + age)) for group in version]
        for age, version in enumerate([mistaken(mistaken(groups)), mistaken(groups), groups])
    ]
    together = rng.sample(every := sum(stamped, []), len(every))  # noqa: RUF017
    return rng.choice([[together], [stamped[0], together, stamped[1]], [stamped[2], stamped[0] + stamped[1]]])


def repeats(ticket, groups, rng):
    parts = whole(ticket, groups, rng)
    return [[one | {"postcode": n} for one in part for n in range(rng.randint(1, 4))] for part in parts]


def stages(ticket, groups, rng):
    def staged(groups):
        moments = sorted({moment for start, end, _ in groups for moment in (start, end)})
        off = {a: sum(count for start, end, count in groups if start <= a < end) for a in moments}
        rows = [row(ticket, (a, b, off[a])) for a, b in pairwise(moments)]
        return rng.sample(rows, len(rows))

    return [staged(mistaken(groups)) * rng.randrange(2), staged(groups)]


def spread(ticket, groups, rng):
    closed = [[row(ticket, group)] for group in groups]
    return [[row(ticket, (groups[0][0], None, groups[0][2]))], *closed, closed[0] * rng.randrange(2)]


def spread_with_ids(ticket, groups, rng):
    steps = [[row(ticket, group, step_id=n)] for n, group in enumerate(groups)]
    return [[row(ticket, mistaken(groups)[0], step_id=0)], *rng.sample(steps, len(steps))]


def zeroed(ticket, groups, rng):
    numbered = list(enumerate(groups))
    return [
        [row(ticket, (start, None, count - 1), step_id=n) for n, (start, _, count) in numbered] * rng.randrange(2),
        [row(ticket, (start, None, count), step_id=n) for n, (start, _, count) in numbered],
        [row(ticket, (start, end, 0), step_id=n) for n, (start, end, _) in numbered],
    ]


def cancelling(ticket, groups, rng):
    """Beside each true ticket stands one that was opened by mistake."""
    ghost = [row(f"{ticket}-ghost", groups[0], Status="Closed")]
    gone = rng.choice([{"event_id": f"{ticket}-ghost"}, ghost[0]]) | {"Status": "Cancelled"}
    return [ghost, [row(ticket, group, Status="Closed") for group in groups] + [gone]]


def in_two_sources(ticket, groups, rng):
    return [[row(ticket, group) for group in version] for version in (mistaken(groups), groups)]


def without_tickets(ticket, groups, rng):
    """A rolling export repeats its rows."""
    rows = [row(None, group) for group in groups]
    return [rows] * rng.randint(1, 3)


def with_durations(ticket, groups, rng):
    """The column of customer minutes holds the duration."""
    return [[row(ticket, group, customer_minutes=(group[1] - group[0]).total_seconds() / 60) for group in groups]]


def with_old_rows(ticket, groups, rng):
    """A rolling export repeats a row that was corrected meanwhile."""
    return [[row(ticket, group) for group in version] for version in (mistaken(groups), groups, mistaken(groups))]


# The exporter, what the site has without the setting, the setting, and whether the records settle it alone.
STYLES = {
    "groups": (whole, "", 'restates = "events"', True),
    "versions": (versions, "", 'rows = "versions"', True),
    "repeats": (repeats, "", 'rows = "repeats"', True),
    "stages": (stages, "", 'rows = "stages"', True),
    "spread": (spread, "", 'restates = "rows"', False),
    "spread with ids": (spread_with_ids, "", 'restates = "rows"', False),
    "zeroed": (zeroed, "", 'count = "peak"', True),
    "cancelled": (
        cancelling,
        'skip = { Status = "Cancelled" }',
        'columns = { cancelled = "Status" }\nvalues = { cancelled = { Cancelled = true, "*" = false } }',
        True,
    ),
    "two sources": (in_two_sources, "", 'same_events_as = "odd"', True),
    "no tickets": (without_tickets, "", None, True),
    "durations": (with_durations, "", None, True),
    "old rows": (with_old_rows, "", None, True),
}


def settings(style, more):
    if style == "two sources":
        odd = '[sources.odd]\ndataset = "interruptions"\nfiles = "*[135].csv"\n'
        return f'{odd}[sources.even]\ndataset = "interruptions"\nfiles = "*[246].csv"\n{more}'
    return f'[sources.oms]\ndataset = "interruptions"\n{more}'


def exported(rng, export):
    """The files, and the true customers and minutes of each month."""
    files, customers, minutes = [[] for _ in range(FILES)], Counter(), Counter()
    for ticket, groups in true_history(rng).items():
        parts = export(ticket, groups, rng)
        for place, part in zip(sorted(rng.sample(range(FILES), len(parts))), parts, strict=True):
            files[place] += part
        for start, end, count in groups:
            customers[start.month] += count
            minutes[start.month] += count * (end - start).total_seconds() / 60
    return files, {month: (customers[month], minutes[month]) for month in range(1, 13)}


def spoil(files, fault, rng):
    """Gives the months that the fault must leave without a final figure."""
    if fault == "a gap":
        files[:] = [[one for one in rows if one.get("start", datetime.min).month not in (5, 6, 7)] for rows in files]
        return {5, 6, 7}
    if fault == "impossible rows":
        start = datetime(2023, rng.randint(1, 12), 28, 6)
        ends_early, too_many = (start, start - HOUR, 5), (start + HOUR * 9, start + HOUR * 10, 7500)
        files[rng.randrange(FILES)] += [row("X1", ends_early), row("X2", too_many)]
        return {start.month}
    files[rng.randrange(FILES)] = "ticket,crew\nT1,north\n"
    return set(range(1, 13))


def final_figures(site):
    monthly = "select month(period_start), (customer_interruptions, customer_minutes) from indices"
    return dict(
        site.rows(f"{monthly} where scope = 'system' and period_kind = 'month' and basis = 'all' and not provisional")
    )


def deliver(site, files, first_night):
    for number, rows in enumerate(files, 1):
        site.deliver(f"export-2024-01-0{number}.csv", csv(rows) if isinstance(rows, list) else rows)
        if number in (first_night, FILES):
            site.run()


@pytest.mark.parametrize(("seed", "style"), list(enumerate(STYLES)), ids=list(STYLES))
def test_each_style_of_export_gives_the_true_figures(site, seed, style):
    rng, (export, without, setting, is_settled) = random.Random(seed), STYLES[style]
    files, truth = exported(rng, export)
    site.configure(settings(style, without), utility=UTILITY)
    deliver(site, files, rng.randint(1, FILES - 1))
    final = final_figures(site)
    assert final == (truth if is_settled else {month: truth[month] for month in final})
    assert site.value("select sum(rows_current) from deliveries") == site.table("interruptions").height
    if setting:
        site.configure(settings(style, setting), utility=UTILITY).run()
        assert final_figures(site) == truth


@pytest.mark.parametrize(("seed", "style"), list(enumerate(STYLES, 100)), ids=list(STYLES))
def test_a_fault_in_the_records_leaves_no_wrong_final_figure(site, seed, style):
    rng, (export, without, _, is_settled) = random.Random(seed), STYLES[style]
    files, truth = exported(rng, export)
    spoilt = spoil(files, fault := FAULTS[seed % len(FAULTS)], rng)
    site.configure(settings(style, without), utility=UTILITY, quality='on_bad_file = "set_aside"')
    deliver(site, files, FILES)
    final = final_figures(site)
    assert final == {month: truth[month] for month in final if month not in spoilt}
    # A gap also reaches the last days before it and the first after it.
    beside = {4, 8} if fault == "a gap" else set()
    assert not is_settled or final.keys() >= truth.keys() - spoilt - beside


def test_a_count_that_is_zeroed_within_one_file_of_versions_keeps_its_peak(site):
    start = datetime(2023, 5, 1)
    groups = [(start, None, 100), (start, None, 100), (start, start + HOUR, 0)]
    rows = [row("A", group, postcode=n, updated_at=start + HOUR * (n // 2)) for n, group in enumerate(groups)]
    styles = 'rows = ["versions", "repeats"]'
    site.configure(settings("", styles)).datasets(interruptions=rows).run()
    assert (len(site.findings("count_zeroed")), site.column("select customers from interruptions")) == (1, [100])
    site.configure(settings("", styles + '\ncount = "peak"')).run()
    assert (site.findings("count_zeroed"), site.column("select customers from interruptions")) == ([], [100])
