"""SQL that lists the declared formulas, incentives or indices is a Jinja template, so that no list is kept twice."""

from schemas.indices import BY_NAME, INDICES, PACK_INDICES
from schemas.packs.formulas import FORMULAS
from schemas.packs.incentives import INCENTIVES


def _ratio(name: str) -> str:
    index = BY_NAME[name]
    value = index.numerator if index.factor == 1 else f"{index.numerator} * {index.factor}"
    for divisor in index.divisors:
        value = f"ratio({value}, {divisor})"
    return f"1 - {value}" if index.complement else value


def rendered(sql: str) -> str:
    if "{{" not in sql:
        return sql
    from jinja2 import StrictUndefined, Template

    template = Template(
        sql, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True, undefined=StrictUndefined
    )
    return template.render(
        formulas=FORMULAS.values(),
        incentives=[incentive for name, incentive in INCENTIVES.items() if name != "none"],
        indices=INDICES.values(),
        pack_indices=PACK_INDICES.values(),
        named=BY_NAME,
        ratio_of=_ratio,
    )
