"""SQL that lists the declared formulas, incentives or indices is a Jinja template, so that no list is kept twice."""

from collections.abc import Iterable

from schemas.indices import BY_NAME, INDICES, PACK_INDICES, PackIndex
from schemas.packs.entries import AREA_INDICES
from schemas.packs.formulas import BILLED_MONEY, FORMULAS
from schemas.packs.incentives import INCENTIVES
from schemas.packs.rules import Mechanism


def _ratio(name: str) -> str:
    index = BY_NAME[name]
    value = index.numerator if index.factor == 1 else f"{index.numerator} * {index.factor}"
    for divisor in index.divisors:
        value = f"ratio({value}, {divisor})"
    return f"1 - {value}" if index.complement else value


def _names(mechanisms: Iterable[type[Mechanism]]) -> list[str]:
    """Python writes a list of names as DuckDB does."""
    return [mechanism.name for mechanism in mechanisms]


def _pack_indices(having: dict[str, str | None]) -> list[PackIndex]:
    return [one for one in PACK_INDICES.values() if all(getattr(one, key) == value for key, value in having.items())]


_DECLARED = {
    "formulas": FORMULAS.values(),
    "billed_money": BILLED_MONEY,
    "incentives": [incentive for name, incentive in INCENTIVES.items() if name != "none"],
    "names": _names,
    "indices": INDICES.values(),
    "named": BY_NAME,
    "ratio_of": _ratio,
    "area_indices": AREA_INDICES,
    "pack_indices": PACK_INDICES.values(),
    "indicators": lambda **having: [one.indicator for one in _pack_indices(having)],
    "sums": lambda **having: f"[{', '.join(one.summed for one in _pack_indices(having))}]",
}


def rendered(sql: str) -> str:
    if "{{" not in sql:
        return sql
    from jinja2 import Environment, StrictUndefined

    jinja = Environment(trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True, undefined=StrictUndefined)
    return jinja.from_string(sql).render(_DECLARED)
