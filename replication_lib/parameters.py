"""One definition of a parameter gives its default, bounds, help, errors and row in the manual."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)

from replication_lib.distributions import NOTATION, read_notation

MAX_CYCLES = 10_000_000
SMALLEST, LARGEST = 1e-30, 1e30


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError
    if isinstance(value, str) and re.fullmatch(r"[\d.]+(,[\d.]+)+", value.strip()):
        raise ValueError("must be one number, with a decimal point and no commas")
    return value.strip().replace("−", "-") if isinstance(value, str) else value


def _whole(value: Any) -> Any:
    value = _number(value)
    if isinstance(value, str) and re.fullmatch(r"[\d.]+[eE]\+?\d+", value):
        return float(value)
    return value


def _items(value: Any) -> Any:
    if isinstance(value, str):
        inner = re.sub(r"^[\[(](.*)[\])]$", r"\1", value.strip()).strip()
        if "," in inner and ";" in inner:
            raise ValueError("use decimal points, and commas between the entries")
        return re.split(r"\s*[,;]\s*|\s+", inner.rstrip(", ")) if inner else []
    if hasattr(value, "tolist"):
        value = value.tolist()
    return [value] if isinstance(value, int | float) else value


def family(text: str) -> str:
    """A distribution's notation in its one spelling."""
    name, shape = read_notation(text)
    return name if name in ("exponential", "fixed") else f"{name}:{shape:.15g}"


def _workable(value: float) -> float:
    if value != 0 and not SMALLEST <= abs(value) <= LARGEST:
        raise ValueError(f"its size must be from {SMALLEST:g} to {LARGEST:g}; change the units")
    return value


AS_NUMBER = BeforeValidator(_number)
_NUMBER = AS_NUMBER, AfterValidator(_workable)
Real = Annotated[float, *_NUMBER]
Positive = Annotated[float, Field(gt=0), *_NUMBER]
NonNegative = Annotated[float, Field(ge=0), *_NUMBER]
Probability = Annotated[float, Field(ge=0, le=1), *_NUMBER]
Family = Annotated[str, AfterValidator(family)]

#: Marks that let a field be typed as text: `Annotated[tuple[Positive, ...], AS_LIST]`.
AS_LIST, AS_WHOLE = BeforeValidator(_items), BeforeValidator(_whole)
Positives = Annotated[tuple[Positive, ...], Field(min_length=1), AS_LIST]
NonNegatives = Annotated[tuple[NonNegative, ...], Field(min_length=1), AS_LIST]
Probabilities = Annotated[tuple[Probability, ...], Field(min_length=1), AS_LIST]


def parameter(default: Any, meaning: str, symbol: str = "", **bounds: Any) -> Any:
    """Define a parameter. `symbol` is what the paper calls it, in plain Unicode."""
    return Field(default, description=meaning, json_schema_extra={"symbol": symbol}, **bounds)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the nearest that is."""
    known = list(known)
    near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.5)
    near = near or [other for other in known if name and other.startswith(name.lower())]
    hint = f"Did you mean {near[0]}?" if near else f"Choose from {', '.join(known)}."
    return f"unknown {kind} {name!r}. {hint}"


def typed(value: Any) -> str:
    """A value as one types it after `-p NAME=`."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(typed, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _allowed(schema: Mapping[str, Any]) -> str:
    kind = schema.get("type")
    if "allowed" in schema:
        return schema["allowed"]
    if kind == "array":
        return f"a list such as {typed(schema['default'])}, each {_allowed(schema['items'])}"
    if kind == "boolean":
        return "true or false"
    if kind == "string":
        return NOTATION
    noun = "a whole number" if kind == "integer" else "a number"
    low, high = schema.get("minimum", schema.get("ge")), schema.get("maximum", schema.get("le"))
    if low is not None:
        return f"{noun}, {low:,} or more" if high is None else f"{noun} from {low:,} to {high:,}"
    above = schema.get("exclusiveMinimum", schema.get("gt"))
    noun += "" if above is None else f" above {above:,}"
    return noun + ("" if high is None else f", at most {high:,}")


class BaseParameters(BaseModel):
    """What every paper's parameters share. A rule across fields is a pydantic model validator."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    seed: Annotated[int, Field(ge=0), AS_WHOLE] = parameter(1, "Seed of the simulation")
    cycles: Annotated[int, Field(ge=100, le=MAX_CYCLES), AS_WHOLE] = parameter(
        20_000, "Simulated cycles behind each estimate"
    )

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> Self:
        """Check values as people type them. An error gives name, value and what is allowed."""
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            problems = (cls._explain(problem, values) for problem in error.errors())
            raise ValueError("\n".join(dict.fromkeys(problems))) from None

    @classmethod
    def _explain(cls, problem: Mapping[str, Any], values: Mapping[str, Any]) -> str:
        reason = str(problem.get("ctx", {}).get("error", ""))
        if not problem["loc"]:
            return reason
        name = str(problem["loc"][0])
        if name not in cls.model_fields:
            return unknown("parameter", name, cls.model_fields)
        if problem["type"] == "too_long":
            reason = f"must have at most {problem['ctx']['max_length']} entries"
        reason = reason or f"must be {_allowed(cls.model_json_schema()['properties'][name])}"
        given = typed(values[name])[:80] if values[name] not in (None, "") else "(empty)"
        return f"{name} = {given} is not allowed: {reason}"

    @classmethod
    def manual(cls) -> list[dict[str, str]]:
        """A row of text for each parameter, the paper's own first."""
        schemas = cls.model_json_schema()["properties"]
        return [
            {
                "Parameter": name,
                "Symbol": schemas[name]["symbol"],
                "Default": typed(getattr(cls(), name)),
                "Meaning": schemas[name]["description"],
                "Allowed": re.sub(r" such as \S+,", ",", _allowed(schemas[name])),
            }
            for name in sorted(schemas, key=lambda name: name in BaseParameters.model_fields)
        ]

    def but(self, **changes: Any) -> Self:
        """A checked copy with some values changed."""
        return self.read({**dict(self), **changes})

    def changed(self) -> dict[str, Any]:
        """The values that differ from the defaults, leaving out the simulation's settings."""
        defaults = type(self)()
        return {
            name: value
            for name, value in self
            if value != getattr(defaults, name) and name not in BaseParameters.model_fields
        }
