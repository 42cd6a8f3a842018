"""Which of a file's columns is which of ours, by the words of its header and by its values."""

from dataclasses import dataclass, field
from functools import cached_property

from pipelines.reading.formats.expected_headers import ExpectedHeaders
from pipelines.reading.formats.raw import RawTable
from pipelines.reading.inspecting import starts_and_ends
from pipelines.reading.inspecting.codes import proposed_values
from pipelines.reading.inspecting.identifiers import KnownIds, choose_key, is_a_count, is_known
from pipelines.reading.inspecting.profiles import Profile
from pipelines.reading.inspecting.vocabulary import TIME_WORDS, Likeness, ideas, is_some_id, likeness
from pipelines.reading.rows.meanings import READINGS
from schemas.columns import Column, Dataset
from schemas.datasets import BILLING, INTERRUPTIONS, LOAD_POINTS
from schemas.text import fold

_MOMENTS = ("start", "end")
_LONGEST_NAME = 12


@dataclass(frozen=True)
class AnyHeader(ExpectedHeaders):
    """Knows each header that may name a column of these datasets."""

    datasets: tuple[Dataset, ...] = ()

    @cached_property
    def _verdicts(self) -> dict[str, bool]:
        return {}

    def _names_a_column(self, header: str) -> bool:
        words = ideas(header)
        if len(words) > _LONGEST_NAME or sum(map(str.isdigit, header)) > 2 or any(mark in header for mark in ",;|\t"):
            return False
        if INTERRUPTIONS in self.datasets and (
            words & TIME_WORDS or any(starts_and_ends.weight(header, moment) >= 2 for moment in _MOMENTS)
        ):
            return True
        return any(likeness(header, column) for dataset in self.datasets for column in dataset.columns)

    def knows(self, header: str) -> bool:
        if header not in self._verdicts:
            self._verdicts[header] = self._names_a_column(header)
        return self._verdicts[header]

    def groups(self, upper: str, lower: str) -> bool:
        return ideas(lower) <= TIME_WORDS


@dataclass
class Matches:
    dataset: Dataset
    headers: dict[str, list[str]] = field(default_factory=dict)
    unsure: set[str] = field(default_factory=set)
    # For each of our columns, the other headers that could be it.
    rivals: dict[str, list[list[str]]] = field(default_factory=dict)

    @property
    def missing(self) -> list[tuple[str, ...]]:
        """The groups of columns of which a file needs one."""
        spared = {name for name, others in self.dataset.spared_by if self.headers.keys() >= set(others)}
        return [group for group in self.dataset.needs if not (self.headers.keys() | spared) & set(group)]

    @property
    def merit(self) -> tuple[bool, int]:
        is_named = not self.dataset.listed_by or self.dataset.listed_by not in self.unsure
        return not self.missing and len(self.headers) > 1 and is_named, len(self.headers)

    def is_free(self, header: str) -> bool:
        return not any(header in headers for headers in self.headers.values())

    def add(self, name: str, headers: list[str], *, is_sure: bool) -> None:
        self.headers[name] = headers
        self.unsure = self.unsure - {name} if is_sure else self.unsure | {name}


def _values_fit(profile: Profile, column: Column) -> bool:
    """A column that has our own name is read whatever it holds."""
    if fold(profile.header) == fold(column.name) or (profile.is_blank and column.kind != "code"):
        return True
    match column.kind:
        case "count":
            return profile.has_whole_numbers
        case "number":
            return (profile.has_numbers and not profile.has_dates) or (
                column.measure == "time" and profile.values.str.contains(r"^\d+:\d\d").any()
            )
        case "date" | "instant":
            return profile.has_dates or (column.name.startswith("period_") and profile.has_months)
        case "code":
            return proposed_values(profile, column).is_recognised
        case "flag":
            return len(profile.codes) <= 3 and (
                column.name != "normally_open" or proposed_values(profile, column).is_recognised
            )
        case "id" if is_a_count(profile):
            return False
    is_time = not profile.has_numbers and (profile.has_clocks or (profile.has_dates and profile.has_times_of_day))
    return not is_time and not (column.name == "event_id" and profile.numbers_the_rows)


def _leaning(profile: Profile, column: Column) -> float:
    """Where the words fit two columns, as "Customer No" does: counts repeat and are small, and names do neither."""
    if column.name not in ("customers", "customer_id") or not profile.has_whole_numbers:
        return 0
    is_like_a_name = profile.values.str.len_bytes().n_unique() == 1 and len(profile.values[0]) > 4
    return 0.5 if is_like_a_name == (column.name == "customer_id") else 0


def _likeness(profile: Profile, column: Column, columns: list[Column], known: KnownIds) -> Likeness | None:
    """Values that the site knows count for more than any header but our own."""
    named = likeness(profile.header, column)
    if is_known(profile, column, known):
        if named:
            named = Likeness(named.score + 4, is_sure=True)
        elif not any(likeness(profile.header, other) for other in columns):
            named = Likeness(4.5, is_sure=False)
    if named is None or not _values_fit(profile, column):
        return None
    return Likeness(named.score + _leaning(profile, column) - profile.is_blank, named.is_sure and not profile.is_blank)


def _take(matches: Matches, profiles: list[Profile], columns: list[Column], known: KnownIds) -> None:
    pairs = [
        (found, one, column)
        for one in profiles
        for column in columns
        if (found := _likeness(one, column, columns, known))
    ]
    for found, profile, column in sorted(pairs, key=lambda pair: -pair[0].score):
        if column.name not in matches.headers and matches.is_free(profile.header):
            others = [(close, other) for close, other, same in pairs if same is column and other is not profile]
            rivals = [
                [one.header]
                for close, one in others
                if matches.is_free(one.header) and found.score - close.score < 0.01
            ]
            matches.add(column.name, [profile.header], is_sure=found.is_sure and not rivals)
            matches.rivals[column.name] = rivals


def _complete_bill(matches: Matches, profiles: list[Profile]) -> None:
    if "kwh" in matches.headers or not matches.headers.keys() >= set(READINGS[:2]):
        matches.headers = {name: headers for name, headers in matches.headers.items() if name not in READINGS}
    ids = [
        one.header
        for one in profiles
        if is_some_id(one.header) and matches.is_free(one.header) and not one.numbers_the_rows
    ]
    if ids and "customer_id" not in matches.headers:
        matches.add("customer_id", ids[:1], is_sure=False)
        matches.rivals["customer_id"] = [[header] for header in ids[1:]]


def match_columns(table: RawTable, profiles: list[Profile], dataset: Dataset, known: KnownIds) -> Matches:
    matches = Matches(dataset)
    _take(matches, profiles, [column for column in dataset.columns if column.name not in _MOMENTS], known)
    if dataset.listed_by:
        choose_key(matches, {profile.header: profile for profile in profiles}, known)
    if dataset is LOAD_POINTS and "kva" not in matches.headers:
        # The power of a transformer is its capacity. That of an outage or a customer may be a load.
        for profile in [one for one in profiles if one.words == {"power"} and one.has_numbers][:1]:
            matches.add("kva", [profile.header], is_sure=False)
    if dataset is BILLING:
        _complete_bill(matches, profiles)
    if dataset is INTERRUPTIONS:
        # A row that counts its customers seldom names one, so a doubtful name is some other column.
        if "customers" in matches.headers and "customer_id" in matches.unsure:
            del matches.headers["customer_id"]
        free = [profile for profile in profiles if matches.is_free(profile.header)]
        has_duration = "duration_minutes" in matches.headers
        for name, choice in starts_and_ends.start_and_end(table, free, has_duration=has_duration).items():
            matches.add(name, list(choice.headers), is_sure=choice.is_sure)
            matches.rivals[name] = list(map(list, choice.rivals))
        for profile in free:
            if fold(profile.header) in set(_MOMENTS) - matches.headers.keys() and matches.is_free(profile.header):
                matches.add(fold(profile.header), [profile.header], is_sure=True)
    matches.headers = {name: matches.headers[name] for name in dataset.column_names if name in matches.headers}
    return matches
