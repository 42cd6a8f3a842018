"""Our value for each of the values of a coded column."""

from dataclasses import dataclass, field

import polars as pl

from pipelines.reading.cells.text import read_codes
from pipelines.reading.inspecting.profiles import Profile
from pipelines.reading.inspecting.vocabulary import abbreviated_value, our_value
from schemas.columns import Column
from schemas.text import fold

_MOST_CODES = 40
_FLAG = Column("flag", "flag", "")
_KINDS = ("forced", "planned")


@dataclass(frozen=True)
class Values:
    mapping: dict[str, str] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)
    # Some of its values are ours, or mean one of ours.
    is_recognised: bool = False
    # Their values whose mapping is a guess.
    guessed: list[str] = field(default_factory=list)


def _answers(profile: Profile) -> dict[str, str]:
    """Under the header Planned, yes is planned. Under Unplanned, it is forced."""
    flags = read_codes(pl.Series(profile.codes, dtype=pl.String), _FLAG)
    if (yes := our_value(profile.header, _KINDS)) is None or not flags.is_in(["true", "false"]).all():
        return {}
    no = next(kind for kind in _KINDS if kind != yes)
    return {code: yes if flag == "true" else no for code, flag in zip(profile.codes, flags, strict=True)}


def _positions(profile: Profile) -> Values:
    """A switch is often said to be open or closed, in place of yes or no."""
    flags = read_codes(pl.Series(profile.codes, dtype=pl.String), _FLAG)
    others = [code for code, flag in zip(profile.codes, flags, strict=True) if flag not in ("true", "false")]
    said = {code: our_value(code, ("open", "closed")) for code in others}
    mapping = {code: "true" if position == "open" else "false" for code, position in said.items() if position}
    return Values(mapping, [code for code in others if code not in mapping], is_recognised=len(others) == len(mapping))


def proposed_values(profile: Profile, column: Column) -> Values:
    if len(profile.codes) > _MOST_CODES:
        return Values()
    if column.name == "normally_open":
        return _positions(profile)
    answers = _answers(profile) if column.name == "kind" else {}
    ours = {theirs: answers.get(theirs) or our_value(theirs, column.values) for theirs in profile.codes}
    if column.name == "kind":
        ours |= {theirs: "forced" for theirs in ours if fold(theirs) in ("fault", "falla", "falha")}
    is_recognised = any(ours.values())
    # An outage is not worth losing over its weather. Any other code can change what counts, so a person decides it.
    fallback = column.values[0] if column.name == "weather" else None
    guesses = {theirs: abbreviated_value(theirs, column.values) or fallback for theirs in ours if not ours[theirs]}
    ours |= guesses
    return Values(
        {theirs: value for theirs, value in ours.items() if value and fold(theirs) != fold(value)},
        [theirs for theirs, value in ours.items() if value is None],
        is_recognised,
        [theirs for theirs, value in guesses.items() if value],
    )


def planned_among(profile: Profile) -> dict[str, str]:
    """For a column such as the cause: a mapping to kind, if some of its values say that the work was planned."""
    planned = [code for code in profile.codes[:1000] if our_value(code, _KINDS) == "planned"]
    return dict.fromkeys(planned, "planned") | {"*": "forced"} if 0 < len(planned) <= _MOST_CODES else {}
