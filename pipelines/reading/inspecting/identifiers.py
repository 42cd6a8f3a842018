"""Which columns name things: a count names nothing, and the key of a list tells its rows apart."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import polars as pl

from pipelines.reading.inspecting.profiles import Profile
from pipelines.reading.inspecting.vocabulary import counts_things, is_some_id, likeness
from schemas.columns import Column

if TYPE_CHECKING:
    from pipelines.reading.inspecting.matching import Matches

# By what they name, the ids in the site's other files.
KnownIds = Mapping[str, set[str]]

_NAMES = {
    "device_id": "component_id",
    **dict.fromkeys(("source_node", "from_node", "to_node"), "node"),
    **{name: name for name in ("feeder_id", "load_point_id", "customer_id", "component_id", "district_id", "node")},
}
# A few rows of a real list contradict each other.
_FEW, _MOST = 0.1, 0.5


def named_by(column: str) -> str | None:
    return _NAMES.get(column)


def is_a_count(profile: Profile) -> bool:
    if not profile.has_whole_numbers:
        return False
    numbers = profile.values.cast(pl.Float64, strict=False).drop_nulls()
    is_mostly_one = len(numbers) > 2 and (numbers <= 1).sum() >= 0.4 * len(numbers)
    return counts_things(profile.header) or (is_mostly_one and bool(profile.words & {"affected", "total"}))


def is_known(profile: Profile, column: Column, known: KnownIds) -> bool:
    """Whether it shares most of its values with the site's ids. Small numbers would do so by chance."""
    if not (ids := known.get(named_by(column.name) or "")):
        return False
    shared = ids & (own := set(profile.codes))
    is_telling = len(shared) > 1 and not all(text.isdigit() and len(text) < 4 for text in shared)
    return is_telling and len(shared) > _MOST * min(len(own), len(ids))


def _contradicted(key: list[Profile], others: list[Profile]) -> float:
    """The share of the rows that have the key of another row, and other values."""
    rows = pl.DataFrame({str(place): one.cells for place, one in enumerate([*key, *others])}).drop_nulls("0")
    if rows.is_empty() or (rows.height > 2 and rows["0"].n_unique() == 1):
        return 1
    share: float = rows.select((pl.struct(pl.all()).n_unique().over(rows.columns[: len(key)]) > 1).mean()).item()
    return share


def _lost_under(candidate: Profile, matches: "Matches", profiles: Mapping[str, Profile]) -> list[str] | None:
    """Our columns that name parts of what this key names, such as a transformer's circuits. None if it is no key."""
    dataset = matches.dataset
    read = {name: profiles[headers[0]] for name, headers in matches.headers.items() if headers != [candidate.header]}
    read.pop(dataset.key[0], None)
    key = [candidate, *(read.pop(name) for name in dataset.key[1:] if name in read)]
    parts = [name for name in read if dataset.column(name).kind == "id" and _contradicted(key, [read[name]]) > _MOST]
    rest = [profile for name, profile in read.items() if name not in parts]
    is_key = (
        (rest or not parts)
        and _contradicted(key, rest) <= _FEW
        and candidate.cells.count() > _MOST * len(candidate.cells)
    )
    return parts if is_key else None


def choose_key(matches: "Matches", profiles: Mapping[str, Profile], known: KnownIds) -> None:
    """The likeliest column under which the rows are different things, once rows that agree count once."""
    column = matches.dataset.column(matches.dataset.key[0])
    chosen = matches.headers.get(column.name, [])

    def rank(profile: Profile) -> tuple[bool, bool, float, bool]:
        named = likeness(profile.header, column)
        return (
            [profile.header] == chosen,
            is_known(profile, column, known),
            named.score if named else 0,
            is_some_id(profile.header),
        )

    free = [one for one in profiles.values() if [one.header] == chosen or matches.is_free(one.header)]
    candidates = sorted((one for one in free if any(rank(one)) and not is_a_count(one)), key=rank, reverse=True)
    for candidate in candidates:
        if (lost := _lost_under(candidate, matches, profiles)) is not None:
            for name in lost:
                del matches.headers[name]
            if [candidate.header] != chosen:
                matches.rivals.pop(column.name, None)
                matches.add(column.name, [candidate.header], is_sure=is_known(candidate, column, known))
            return
    if candidates and not chosen:
        matches.add(column.name, [candidates[0].header], is_sure=False)
