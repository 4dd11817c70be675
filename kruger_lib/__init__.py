"""The helper package of the course. By default, populations are in thousands and time in years.

`catalogue/` has the papers' models and tables, `habitat/` chapter 15's disc, and `exercises/` and
`marking.py` the checks. The general methods, such as `simulate`, come from ``kruger_engine``.
`__init__.pyi` lists every ``kl.`` name with its home. Each is loaded when it is first used.
"""

import ast as _ast
from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from pathlib import Path as _Path

from kruger_engine import registry as _registry

from ._moved import keep_old_addresses as _keep_old_addresses
from .explaining import explain_errors_in_notebooks as _explain_errors_in_notebooks

__version__ = "0.2.0"

_FOLDER = _Path(__file__).parent
# The lazy-loader package does the same with a stub, but cannot reach into another package.
_HOMES = {
    alias.name: "." * line.level + (line.module or "")
    for line in _ast.parse((_FOLDER / "__init__.pyi").read_bytes()).body
    if isinstance(line, _ast.ImportFrom)
    for alias in line.names
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if _HOMES.get(name, ".") != ".":
        globals()[name] = getattr(_import_module(_HOMES[name], __name__), name)
        return globals()[name]
    if name.isidentifier() and _find_spec(f".{name}", __name__):
        return _import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


_SPECIES = ("wildebeest", "lion", "zebra", "gazelle", "grass", "crocodile", "herbivore")
_registry.PALETTE_PLACES.update({name: place for place, name in enumerate(_SPECIES)})
_registry.DRAWINGS.append(_FOLDER / "catalogue" / "animals.svg")
_registry.TABLES["kl.kruger_census()"] = lambda: __getattr__("kruger_census")()

_keep_old_addresses()
_explain_errors_in_notebooks()
