"""Reading a TOML file into a model, with errors that name the key and the remedy."""

import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from schemas import limits
from schemas.errors import InputError, suggestion
from schemas.text import to_utf8

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > limits.SETTINGS_BYTES:
            raise InputError(f"is larger than the limit of {limits.SETTINGS_BYTES:,} bytes.")
        data, guessed = to_utf8(path.read_bytes())
        text = data.decode().replace("\u00a0", " ")
        if guessed and "\ufffd" in text:
            raise InputError("is in an unknown encoding. Save it as UTF-8.")
        return tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its name and permissions.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}. Text goes in straight double quotes.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def toml_text(text: str) -> str:
    """As a TOML string, in its quotes."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def _model_at(model: type[BaseModel], location: tuple[int | str, ...]) -> type[BaseModel]:
    for step in location:
        if step in model.model_fields:
            model = next(models_in(model.model_fields[str(step)].annotation), model)
    return model


def _unknown_key(model: type[BaseModel], location: tuple[int | str, ...]) -> str:
    key = str(location[-1])
    if key in model.model_fields and len(location) > 1:
        return "is an unknown key here. It belongs at the top, above every [section]."
    if sections := [
        section
        for section, field in model.model_fields.items()
        if any(key in inner.model_fields for inner in models_in(field.annotation))
    ]:
        return f"is an unknown key here. It belongs under {' or '.join(f'[{name}]' for name in sections)}."
    return f"is an unknown key. {suggestion(key, _model_at(model, location[:-1]).model_fields)}"


def _complaint(model: type[BaseModel], error: ErrorDetails) -> tuple[str, str]:
    # Pydantic adds the branch of a union to the location; a user never typed it.
    steps = [step for step in error["loc"] if "[" not in str(step) and step not in ("constrained-float", "float")]
    key = ".".join(str(step + 1) if isinstance(step, int) else step for step in steps)
    match error["type"]:
        case "extra_forbidden":
            return key, _unknown_key(model, error["loc"])
        case "missing":
            return key, "is required. Add it."
        case "value_error":
            return key, error["msg"].removeprefix("Value error, ")
        case "list_type" if key == "regulation":
            return key, "is a list. Write its heading as [[regulation]]."
        case "model_type" | "dict_type":
            return key, "must be a table of keys."
    # The value is not echoed: it could be a database URL put under the wrong key.
    return key, f"{error['msg']}."


def validate(model: type[Model], values: dict[str, Any], where: str) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as failure:
        complaints: dict[str, str] = {}
        for error in failure.errors():
            complaints.setdefault(*_complaint(model, error))
        deepest = [key for key in complaints if not any(other.startswith(f"{key}.") for other in complaints)]
        raise InputError(
            "\n".join(f"{where}: {key + ': ' if key else ''}{complaints[key]}" for key in deepest)
        ) from None
