"""The stored form of an answer: `solve --json` and `results.json`."""

import hashlib
import json
import math
import platform
from functools import cache
from importlib.metadata import version
from typing import Any

from replication_lib.papers import Paper
from replication_lib.parameters import BaseParameters
from replication_lib.resources import PACKAGE, ROOT

#: Raised only together with a migration: every earlier format must keep opening.
FORMAT = 1


def document(paper: Paper, p: BaseParameters, results: dict[str, Any]) -> dict[str, Any]:
    parameters = p.model_dump(mode="json")
    return {"format": FORMAT, "paper": paper.name, "parameters": parameters, **results}


def strict_json(value: Any) -> str:
    """JSON with `null` for infinity. NaN is an error, never an answer."""

    def finite(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: finite(inner) for key, inner in item.items()}
        return None if isinstance(item, float) and math.isinf(item) else item

    return json.dumps(finite(value), indent=2, allow_nan=False) + "\n"


@cache
def versions() -> dict[str, str]:
    """What computed a result. `code` is a digest of the library, the notebooks and their data."""
    files = [*PACKAGE.rglob("*.py"), *ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("data/*/*.csv")]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files)))
    packages = {name: version(name) for name in ("replication-lib", "numpy", "scipy")}
    return {"python": platform.python_version(), **packages, "code": digest.hexdigest()[:16]}
