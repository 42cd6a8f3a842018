"""The doubts of a release: listing them, accepting them, and those that bear on one figure."""

import shlex
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pipelines.audit import decisions
from pipelines.audit.reader import Record, days_of, place, records
from pipelines.runtime.console import Block, Grid
from schemas.datasets import ACCEPTANCES, INTERRUPTIONS
from schemas.errors import InputError, suggestion
from schemas.messages.kinds import kinds
from schemas.periods import Period
from schemas.plurals import counted
from warehouse.engine.connection import Connection
from warehouse.release.releases import Release
from warehouse.site import Site

_IN_DAYS = "coalesce(reach.first_day <= $2, true) and coalesce(reach.last_day >= $1, true)"
# A gap or a lost file has no rows to value, and may hide anything. Other doubts go by their larger share.
_BY_STAKE = f"""
    with reached as (
        select doubt_id, bool_or(
            touches = 'outages'
            and coalesce(level, customer_id, load_point_id, device_id, feeder_id, district_id) is null
        ) as reaches_everybody
        from doubt_reaches as reach
        where {_IN_DAYS} and (is_open or $4)
        group by doubt_id
    )
    from doubts
    join reached using (doubt_id)
    where code != 'period_incomplete' and coalesce(code = $3, true)
    order by
        not (reaches_everybody and customer_minutes is null and source_row is null),
        greatest(
            customer_minutes / nullif(max(customer_minutes) over (), 0), amount / nullif(max(amount) over (), 0)
        ) desc nulls last,
        customer_minutes desc nulls last, code, first_day, doubt_id"""
_BEARING = f"""
    from doubts
    where code != 'period_incomplete' and doubt_id in (
        select doubt_id
        from doubt_reaches as reach
        where {_IN_DAYS} and touches != 'predictions'
            and coalesce(regulation = $5, $5 is not null or regulation is null)
            and ($5 is not null or touches in ('outages', 'indices', 'kva'))
            and coalesce(level = $3 or (level = 'area' and $3 != 'customer'), true)
            and case $3
                when 'customer' then coalesce(
                    customer_id = $4,
                    load_point_id in (select load_point_id from customers where customer_id = $4),
                    feeder_id in (
                        select coalesce(customers.feeder_id, points.feeder_id)
                        from customers left join load_points_history as points using (load_point_id)
                        where customer_id = $4
                    ),
                    true
                )
                when 'feeder' then coalesce(
                    feeder_id = $4,
                    load_point_id in (select load_point_id from load_points_history where feeder_id = $4),
                    true
                )
                when 'district' then coalesce(district_id = $4, true)
                else true
            end
    )
    order by status desc, customer_minutes desc nulls last, doubt_id"""
_MENDED_BY = {"open_interruption": "end", "long_interruption": "end", "too_many_customers": "customers"}
_EXPLAINED = 20


def doubts_of(
    db: Connection, period: Period | None, level: str, subject_id: str, regulation: str | None
) -> list[Block]:
    if not (found := records(db, _BEARING, *days_of(period), level, subject_id, regulation)):
        return []
    names = ("doubt_id", "status", "message", "reason", "author")
    grid = Grid(
        ["Doubt", "Status", "What", "Reason", "Author"], [[one[n] for n in names] for one in found[:_EXPLAINED]]
    )
    more = [f"And {len(found) - _EXPLAINED:,} more, in the table doubts."] if len(found) > _EXPLAINED else []
    return ["", grid, *more]


@dataclass(frozen=True)
class Review:
    site: Site
    period: Period | None
    # With the most at stake first.
    doubts: list[Record]
    # The column at fault in each rejected outage row, by its file and line.
    faults: dict[str, str]

    @classmethod
    def of(cls, site: Site, period_name: str | None, code: str | None, *, with_accepted: bool = False) -> "Review":
        """The doubts that are not closed, or else all. An acceptance may not be in a release yet."""
        if code and code not in (codes := [name for name, kind in kinds().items() if kind.touches]):
            raise InputError(f"{code} is no kind of doubt. {suggestion(code, codes)}")
        release = Release.latest(site)
        period = Period.named(period_name) if period_name else None
        period = period and period.with_years_from(release.settings.utility.year_starts)
        release.require("doubts")
        with release.connect() as db:
            found = records(db, _BY_STAKE, *days_of(period), code, with_accepted)
            rejected = records(db, "from rejected_rows where dataset = 'interruptions' and not resolved")
        faults = {f"{row['source_file']}:{row['source_row']}": row["column_name"] for row in rejected}
        return cls(site, period, found, faults)

    def row_of(self, doubt: Record) -> str | None:
        """The outage row that an adjustment could mend."""
        is_of_a_row = doubt["code"] in _MENDED_BY or place(doubt) in self.faults
        return place(doubt) if is_of_a_row and doubt["dataset"] == INTERRUPTIONS.name else None

    def line(self, doubt: Record) -> str:
        stakes = [
            f"{doubt[name]:,.{digits}f} {unit}"
            for name, digits, unit in (("customer_minutes", 0, "customer minutes"), ("amount", 2, "held back"))
            if doubt[name]
        ]
        where = place(doubt) if doubt["source_row"] else doubt["source_file"]
        days = " to ".join(dict.fromkeys(str(day) for day in (doubt["first_day"], doubt["last_day"]) if day))
        facts = ", ".join(filter(None, [doubt["subject"], where, days, *stakes]))
        return f"{doubt['doubt_id']}  {doubt['code']} ({facts}): {doubt['message']}".replace("\n", " ")

    def _command(self, doubt: Record, folder: str) -> str:
        if doubt["status"] != "open":
            return str(doubt["remedy"])
        commands = [shlex.join(["gridledger", "accept", folder, doubt["doubt_id"]])]
        if row := self.row_of(doubt):
            field = self.faults.get(row) or _MENDED_BY.get(doubt["code"])
            change = ["--set", f"{field}=VALUE"] if field else ["--cancel"]
            commands.insert(0, shlex.join(["gridledger", "adjust", folder, "--row", row, *change]))
        return f"Close it: {' OR '.join(commands)}"

    def blocks(self, folder: str, limit: int | None) -> list[Block]:
        within = f" in {self.period}" if self.period else ""
        if not self.doubts:
            return [f"No doubt is open{within}."]
        shown = self.doubts[:limit]
        kinds = {one["code"]: one["remedy"] for one in self.doubts}
        counts = {code: sum(one["code"] == code for one in self.doubts) for code in kinds}
        return [
            *(f"{self.line(one)} {self._command(one, folder)}" for one in shown),
            *([f"And {len(self.doubts) - len(shown):,} more. --all lists them."] if shown != self.doubts else []),
            "",
            f"{counted(len(self.doubts), 'doubt is', 'doubts are')} open{within}. To remove the cause:",
            *(f"  {code} ({counts[code]:,}): {remedy}" for code, remedy in kinds.items()),
        ]

    def chosen(self, ids: list[str]) -> list[Record]:
        """Those of these ids, or all that can be accepted."""
        by_id = {one["doubt_id"]: one for one in self.doubts}
        for missing in (one for one in ids if one not in by_id):
            raise InputError(f"Nothing was written: {missing} is not among those doubts of the latest release.")
        for waiting in (by_id[one] for one in ids if by_id[one]["status"] == "waiting"):
            raise InputError(f"Nothing was written: {waiting['doubt_id']} cannot be accepted. {waiting['remedy']}")
        chosen = [by_id[one] for one in dict.fromkeys(ids)] or [
            one for one in self.doubts if one["status"] != "waiting"
        ]
        if not chosen:
            raise InputError("Nothing was written: no such doubt of the latest release can be accepted or taken back.")
        return chosen

    def _accepted_days(self, doubt: Record) -> dict[str, date | None]:
        first, last = doubt["first_day"], doubt["last_day"]
        if self.period:
            first, last = max(first or date.min, self.period.start), min(last or date.max, self.period.end)
        return {"first_day": first, "last_day": last}

    def accept(self, doubts: list[Record], signed: dict[str, str], *, undo: bool = False) -> Path:
        rows = [
            {"doubt_id": one["doubt_id"], "code": one["code"], **self._accepted_days(one), **signed, "undone": undo}
            for one in doubts
        ]
        return decisions.write(self.site, ACCEPTANCES, "accept", rows)
