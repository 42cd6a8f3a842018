"""Self-contained pages. Every value is escaped unless it is marked as markup here."""

from base64 import b64encode
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from pipelines.report.words import BLANK, Words


@pass_context
def _number(context: Context, value: float | Decimal | None, decimals: int = 0) -> str:
    return Words(context.get("language", "en"), {}).number(value, decimals)


@pass_context
def _percent(context: Context, value: float | None, decimals: int = 0) -> str:
    return BLANK if value is None else f"{_number(context, value * 100, decimals)}%"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pipelines.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: "" if value is None else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"n": _number, "percent": _percent}
    return environment


def script(name: str) -> dict[str, str]:
    """A page's script, and the hash by which the page's policy lets this one run and no other."""
    text = files("pipelines.report").joinpath(f"templates/{name}").read_text("utf-8")
    return {"script": Markup(text), "script_hash": b64encode(sha256(text.encode()).digest()).decode()}


def render(template: str, values: Mapping[str, object]) -> str:
    return _environment().get_template(template).render({"language": "en", **values})
