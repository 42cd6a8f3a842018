"""Every setting of gridledger.toml."""

import os
import re
from datetime import date, datetime
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, ConfigDict, Field, StrictBool, model_validator

from schemas.columns import UNITS, Column, Dataset
from schemas.datasets import DATASETS, INTERRUPTIONS
from schemas.errors import suggestion
from schemas.fields import (
    Count,
    Cron,
    Day,
    Encoding,
    Listed,
    Lower,
    MappedValue,
    Month,
    Number,
    Pattern,
    Place,
    Positive,
    Section,
    Share,
    Texts,
    TimeZone,
    VariableName,
    Whole,
    Year,
)
from schemas.settings.network import Planning, Prediction, Weather
from schemas.text import fold, fold_code

_BYTES_A_TASK = 10**9
_SIZES = {"mb": 10**6, "gb": 10**9, "mib": 2**20, "gib": 2**30}


def _bytes(size: str) -> int:
    found = re.fullmatch(r"([0-9]{1,7}(?:\.[0-9]+)?) ?([mg]i?b)", size.strip().lower())
    return int(float(found[1]) * _SIZES[found[2]]) if found else 0


def _memory(size: str) -> str:
    if _bytes(size) < _BYTES_A_TASK / 2:
        raise ValueError('must be a size of 500MB or more, such as "4GB".')
    return size


class Utility(Section):
    name: str = Field(min_length=1)
    """The utility's name."""
    timezone: TimeZone
    """The time zone of its days, periods and schedule, such as "America/Guayaquil"."""
    currency: str = "USD"
    """The currency of its bills."""
    language: Annotated[Literal["en", "es", "pt"], Lower] = "en"
    """The language of the report, the study pages and the filing: en, es or pt (Brazilian Portuguese)."""
    year_starts: Month = 1
    """The month in which the years of the indices start: 4 for April. Each pack has a year_starts of its own."""
    customers_served: Positive | dict[Year, Positive] | None = Field(default=None, examples=["2800"])
    """Used when no dataset gives it. By year, as { 2023 = 2750, 2024 = 2800 }, it wins over the datasets."""
    kva_installed: Positive | dict[Year, Positive] | None = Field(default=None, examples=["5600"])
    """Installed capacity in kVA, with the same rules as customers_served."""
    observed_from: Day | None = Field(default=None, examples=["2023-01-01"])
    """The first day that the records cover. Default: the first day of the first record's month."""
    observed_to: Day | None = Field(default=None, examples=["2024-12-31"])
    """The last day covered. Default: the end of the last record's month, or its day while that month is not over."""
    load_factor: Annotated[Share, Field(gt=0)] | None = Field(default=None, examples=["0.6"])
    """For penalties where there are no bills: kW is then kVA x load_factor x power_factor."""
    power_factor: Annotated[Share, Field(gt=0)] | None = Field(default=None, examples=["0.92"])
    """See load_factor."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.observed_from and self.observed_to and self.observed_to < self.observed_from:
            raise ValueError("observed_to is before observed_from. Correct one of them.")
        if (self.load_factor is None) != (self.power_factor is None):
            raise ValueError("load_factor and power_factor: each needs the other. Set both.")
        return self


class Indices(Section):
    sustained_minutes: Number = 5
    """An interruption longer than this is sustained; any other is momentary."""
    cemi: list[Whole] = Field(default=[1, 2, 3, 4, 5, 6, 8, 10])
    """The n of each CEMI-n to publish."""
    celid_single_hours: list[Positive] = Field(default=[4, 8, 12, 24])
    """The s of each CELID-s to publish."""
    celid_total_hours: list[Positive] = Field(default=[6, 12, 24, 48])
    """The t of each CELID-t to publish."""


class Quality(Section):
    max_rejected_share: Share = 0.05
    """A file with more than ten rejected rows is refused if they exceed this share of it."""
    on_bad_file: Annotated[Literal["stop", "set_aside"], Lower] = "stop"
    """What a file that is refused does. With "stop" the run exits 2. With "set_aside" it publishes without the file."""
    settle_seconds: Annotated[Number, Field(le=3600)] = 2
    """How long a file must have been unchanged before it is taken."""
    silent_days: Whole = 14
    """The outage feed is silent after this many days with no newer record."""
    billing_silent_days: Whole = 70
    """The same for billing."""
    implausible_days: Positive = 14
    """An interruption longer than this raises a finding."""


class Schedule(Section):
    cron: Cron = "0 2 * * *"
    """When `serve` runs the flow, in the utility's time zone."""


class Publish(Section):
    keep_releases: Whole = 30
    """How many releases to keep. Older ones are deleted."""
    full_releases: Whole | None = Field(default=None, examples=["3"])
    """How many keep warehouse.duckdb and billing.parquet. Older ones share one copy of the bills. Default: all."""
    copy_to: Place | None = Field(default=None, examples=['"s3://reports/gridledger"'])
    """Where each release is copied: a folder, sftp://HOST/FOLDER or s3://BUCKET/FOLDER."""
    credentials_env: VariableName | None = Field(default=None, examples=['"COPIES"'])
    """How the names of the environment variables with its credentials begin, as in COPIES_PASSWORD."""


class Alerts(Section):
    url_env: VariableName = Field(examples=['"GRIDLEDGER_ALERTS"'])
    """The environment variable that holds the apprise URLs to which alerts go: mail, Teams, Slack or a webhook."""


class Resources(Section):
    memory_limit: Annotated[str, AfterValidator(_memory)] = "4GB"
    """What a run, or one worker of a cluster, keeps within by working in smaller pieces and spilling to disk."""
    threads: Annotated[Whole, Field(le=1024)] | None = Field(default=None, examples=["2"])
    """Default: one for each core."""

    @property
    def memory_bytes(self) -> int:
        return _bytes(self.memory_limit)

    @property
    def tasks_at_once(self) -> int:
        """Each needs some memory of its own, however many cores there are."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return max(1, min(self.threads or cores, self.memory_bytes // _BYTES_A_TASK))


class Cluster(Section):
    address: str = Field(min_length=1, examples=['"tcp://scheduler:8786"'])
    """A Dask scheduler whose workers see the site under the same path. Files and bills are then worked on there."""
    wait_seconds: Annotated[Positive, Field(le=3600)] = 30
    """How long to wait for its answer, and for a worker when it has none."""


class WeatherRules(Section):
    normal_hours: Positive | None = Field(default=None, examples=["191"])
    """The mean length of a spell of normal weather. Rates by weather need it, unless there is weather_days."""
    adverse_hours: Positive | None = Field(default=None, examples=["1.25"])
    """The mean length of a spell of adverse weather."""
    adverse_gust_kmh: Positive | None = Field(default=None, examples=["70"])
    """A day in weather_days is adverse if its gust reaches this. The spells of such days replace the two above."""
    adverse_rain_mm: Positive | None = Field(default=None, examples=["50"])
    """A day is also adverse if its rain reaches this."""
    repair_in_storms: StrictBool = True
    """If false, two overlapping faults in a loop wait for the storm to end."""

    @model_validator(mode="after")
    def _has_both_spells(self) -> Self:
        if (self.normal_hours is None) != (self.adverse_hours is None):
            raise ValueError("normal_hours and adverse_hours: each needs the other. Set both.")
        return self

    @property
    def spells(self) -> Weather | None:
        if self.normal_hours is None or self.adverse_hours is None:
            return None
        return Weather(
            normal_hours=self.normal_hours, adverse_hours=self.adverse_hours, repair_in_storms=self.repair_in_storms
        )


class Regulation(Section):
    model_config = ConfigDict(extra="allow")

    pack: str = Field(min_length=1, examples=['"ecuador-004-01-stage-1"'])
    """A built-in pack, or the path of the site's own. Any parameter of the pack can be overridden beside it."""


class Source(Section):
    dataset: Annotated[str, Lower] = Field(examples=['"interruptions"'])
    """The dataset that this source delivers."""
    files: Texts | None = Field(default=None, examples=['"*.xlsx"'])
    """A pattern, or a list of them, within inbox/<dataset>/. Default: all files."""
    sheet: str | None = Field(default=None, examples=['"Outages*"'])
    """A pattern for the sheets, layers, web tables (by number) or JSON or XML lists. Default: the one that fits."""
    snap_metres: Annotated[Number, Field(le=1000)] = 0.5
    """For a GIS layer with no node ids: the ends of lines that are this close are one node."""
    encoding: Encoding | None = Field(default=None, examples=['"cp850"'])
    """The encoding of text with no byte-order mark. Default: UTF-8 where valid, else Windows-1252."""
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, Lower] = Field(default=None, examples=['"dmy"'])
    """One of dmy, mdy, ymd. Default: what the file's dates prove; if they prove nothing, an error."""
    decimal: Literal[".", ","] | None = Field(default=None, examples=['","'])
    """The decimal mark; the other one groups thousands. Default: what the file's numbers prove, else a point."""
    timezone: TimeZone | None = Field(default=None, examples=['"UTC"'])
    """The zone of times with no offset, where an export is not in local time."""
    offsets: Annotated[Literal["use", "ignore"] | None, Lower] = Field(default=None, examples=['"ignore"'])
    """With "ignore", a time such as 23:30+00:00 is read as 23:30 on the local clock. Default: use."""
    rows: Listed[Annotated[Literal["groups", "versions", "repeats", "stages"], Lower]] | None = Field(
        default=None, examples=['"versions"']
    )
    """What the rows of one ticket are: groups, versions, repeats or stages, or a list of these. Default: groups."""
    restates: Annotated[Literal["events", "rows", "period"] | None, Lower] = Field(default=None, examples=['"rows"'])
    """What a later file replaces: whole events, single rows, or all of its period. Default: events."""
    count: Annotated[Literal["last", "peak"] | None, Lower] = Field(default=None, examples=['"peak"'])
    """Which count of customers a ticket has: that of its last version, or the peak of all. Default: last."""
    same_events_as: str | None = Field(default=None, examples=['"oms"'])
    """Another source with the same tickets. The two then correct each other."""
    end_day: Annotated[Literal["included", "excluded"] | None, Lower] = Field(default=None, examples=['"excluded"'])
    """Whether period_end is billed. It is excluded where bills run from one reading to the next. Default: included."""
    as_of: Annotated[Literal["file_name", "received", "always"] | None, Lower] = Field(
        default=None, examples=['"file_name"']
    )
    """For a list of customers, the network or districts: the day of each list. file_name, received or always."""
    header: bool = True
    """Whether its files have a header. If not, the columns are named by their place: "column 1", "column 2"."""
    fill_down: Texts = Field(default=[], examples=['["Feeder"]'])
    """Their headers under which a blank cell repeats the one above."""
    skip: dict[str, Pattern] = Field(default={}, examples=['{ "Incident" = "^Total" }'])
    """Their header = a regular expression. A row that matches any is left out on purpose."""
    only: dict[str, Pattern] = Field(default={}, examples=['{ "Company" = "^East$" }'])
    """Their header = a regular expression. A row that fails any is left out on purpose."""
    ignore: Texts = Field(default=[], examples=['["Status"]'])
    """Their headers that are left unread on purpose. No status, time of day, unit or meter is then sought in them."""
    columns: dict[str, Annotated[Texts, Field(min_length=1)]] = Field(
        default={}, examples=['{ start = ["Date out", "Time out"], cause = "Reason", kind = "Reason" }']
    )
    """Our name = their header. A list of headers is joined with spaces."""
    optional: Texts = Field(default=[], examples=['["cause"]'])
    """Our names of the mapped columns that a file may lack."""
    values: dict[str, dict[str, MappedValue]] = Field(
        default={}, examples=['{ kind = { "Intentional" = "planned", "*" = "forced" } }']
    )
    """Per column, their value = ours. "*" is every other value, blank included."""
    units: dict[str, Annotated[str, Lower]] = Field(default={}, examples=['{ duration_minutes = "hours" }'])
    """Our name = their unit, such as duration_minutes = "hours", length_km = "miles" or kwh = "MWh"."""
    query: str | None = Field(default=None, examples=['"select * from outages"'])
    """A SQL query that delivers the rows, in place of files."""
    url_env: VariableName | None = Field(default=None, examples=['"OMS_URL"'])
    """The name of the environment variable that holds the database URL."""
    watermark: str | None = Field(default=None, examples=['"updated_at"'])
    """The query's column that grows when a row changes, so that a night fetches only what changed."""
    watermark_overlap: Number | None = Field(default=None, examples=["60"])
    """How far behind the watermark to fetch again: minutes, or steps of a number. Default: enough for late commits."""
    full_fetch_days: Count | None = Field(default=None, examples=["7"])
    """With a watermark: the days between fetches of all rows, for deletions and late rows. 0 is never. Default: 7."""
    timeout_seconds: Annotated[Positive, Field(le=86400)] = 3600
    """How long a query, or the collection of remote files, may take."""
    collect_from: Place | None = Field(default=None, examples=['"sftp://oms.example.org/exports"'])
    """Where its files are collected from: sftp://HOST/FOLDER or s3://BUCKET/FOLDER."""
    credentials_env: VariableName | None = Field(default=None, examples=['"OMS"'])
    """How the names of the environment variables with its credentials begin, as in OMS_PASSWORD."""

    @property
    def target(self) -> Dataset:
        return DATASETS[self.dataset]

    @property
    def is_dated(self) -> bool:
        return self.as_of in ("file_name", "received")

    def _column(self, name: str, key: str) -> Column:
        if name not in self.target.column_names:
            hint = suggestion(name, self.target.column_names)
            raise ValueError(f"{key} names {name}, which is not a column of {self.dataset}. {hint}")
        return self.target.column(name)

    def _check_values(self, column: Column, mapping: dict[str, str]) -> None:
        allowed = ("true", "false") if column.kind == "flag" else column.values
        seen: dict[str, str] = {}
        for theirs, ours in mapping.items():
            if allowed and ours and fold(ours) not in map(fold, allowed):
                raise ValueError(f"values.{column.name} maps to {ours!r}. It must be one of {', '.join(allowed)}.")
            if seen.setdefault(fold_code(theirs), ours) != ours:
                raise ValueError(f"values.{column.name} maps {theirs!r} twice: case, accents and spaces are ignored.")

    @model_validator(mode="after")
    def _fits_its_dataset(self) -> Self:
        if self.dataset not in DATASETS:
            raise ValueError(f"dataset {self.dataset!r} is unknown. {suggestion(self.dataset, DATASETS)}")
        for key, names in (("columns", self.columns), ("optional", self.optional)):
            for name in names:
                self._column(name, key)
        for name, mapping in self.values.items():
            self._check_values(self._column(name, "values"), mapping)
        for name, unit in self.units.items():
            measure = self._column(name, "units").measure
            if measure is None:
                raise ValueError(f"units names {name}, which has no unit. Remove it.")
            if unit not in UNITS[measure]:
                raise ValueError(f"units.{name} is {unit!r}. It must be one of {', '.join(UNITS[measure])}.")
        if self.as_of and not self.target.listed_by:
            lists = ", ".join(name for name, dataset in DATASETS.items() if dataset.listed_by)
            raise ValueError(f"as_of is for {lists} only. Remove it.")
        return self

    @model_validator(mode="after")
    def _styles_fit(self) -> Self:
        styles = {"rows": self.rows, "count": self.count, "same_events_as": self.same_events_as}
        styles["restates"] = None if self.restates == "events" else self.restates
        if self.target is not INTERRUPTIONS and (given := [key for key, value in styles.items() if value]):
            raise ValueError(f"{given[0]} is for interruptions only. Remove it.")
        if self.end_day and "period_end" not in self.target.column_names:
            raise ValueError(f"end_day is of no use for {self.dataset}, which has no period_end. Remove it.")
        if self.count == "peak" and "stages" in (self.rows or []):
            raise ValueError('rows = "stages" already counts the peak. Remove count.')
        return self

    @model_validator(mode="after")
    def _query_is_whole(self) -> Self:
        if bool(self.query) != bool(self.url_env) or (self.watermark and not self.query):
            raise ValueError("a database source needs both query and url_env. Set both.")
        if self.full_fetch_days and not self.watermark:
            raise ValueError("full_fetch_days is for a source with a watermark. Remove it.")
        if self.query and self.collect_from:
            raise ValueError("a source has a query or collect_from, and not both. Remove one.")
        if self.query and self.as_of == "file_name":
            raise ValueError('a query has no file name. Set as_of = "received".')
        if self.watermark and (self.restates == "period" or self.is_dated or not self.target.ledger):
            raise ValueError(
                "a watermark fetches only what changed, but this source must deliver all rows. Remove watermark."
            )
        return self


class Settings(Section):
    utility: Utility
    indices: Indices = Indices()
    quality: Quality = Quality()
    schedule: Schedule = Schedule()
    publish: Publish = Publish()
    resources: Resources = Resources()
    alerts: Alerts | None = None
    cluster: Cluster | None = None
    weather: WeatherRules | None = None
    prediction: Prediction = Prediction()
    planning: Planning = Planning()
    regulation: list[Regulation] = Field(default=[])
    sources: dict[Annotated[str, Field(min_length=1)], Source] = Field(default={})

    @model_validator(mode="after")
    def _shares_tickets_with_known_sources(self) -> Self:
        known = [name for name, source in self.sources.items() if source.target is INTERRUPTIONS]
        for name, source in self.sources.items():
            if (other := source.same_events_as) is not None and (other == name or other not in known):
                hint = suggestion(other, [one for one in known if one != name])
                raise ValueError(
                    f"sources.{name}.same_events_as: {other!r} is not another source of interruptions. {hint}"
                )
        return self

    def family_of(self, source: str | None) -> str | None:
        """One name for all the sources that share their tickets with this one."""
        if source is None:
            return None
        links = [{name, one.same_events_as} for name, one in self.sources.items() if one.same_events_as]
        family = {source}
        for _ in links:
            family = family.union(*(link for link in links if link & family))
        return min(family)

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.utility.timezone)).date()
