"""The addresses that modules had in release 0.1, which pickles, settings and key files name."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, module_from_spec
from types import CodeType, ModuleType

_ENGINE = ("analysis", "calibration", "census", "explorer", "figures", "model", "solver")
# Modules that lay directly in kruger_lib, by the folder that holds them today.
_FLAT = {
    "kruger_engine.analysis": ("averaging", "stability"),
    "kruger_engine.calibration": ("fitting", "identification", "misfit", "scoring", "searching"),
    "kruger_engine.census": ("uploading",),
    "kruger_engine.figures": ("plots", "style"),
    "kruger_engine.solver": ("simulation",),
    "kruger_engine.solver.ensemble": ("ensembles",),
    "kruger_lib.catalogue": ("predator_prey", "serengeti", "tables"),
}
# An address below kruger_lib, and today's. What lay inside a folder has moved with it.
_MOVED = {
    **{folder: f"kruger_engine.{folder}" for folder in _ENGINE},
    **{name: f"{folder}.{name}" for folder, names in _FLAT.items() for name in names},
    "census.reading": "kruger_engine.census.census_reader",
    "course": "kruger_course",
    "course.sphinx_hook": "kruger_course.site.sphinx_hook",
    "explorer.workbench": "kruger_lib.workbench",
}


def keep_old_addresses() -> None:
    """Let ``from kruger_lib.simulation import simulate``, and the like, go on working."""
    finder = _OldAddresses()
    sys.meta_path.insert(0, finder)  # first, so that files left by an earlier release are ignored
    # Importing these would put a module in the place of the function with the same name.
    for name in ("kruger_lib.predator_prey", "kruger_lib.serengeti"):
        sys.modules[name] = module_from_spec(ModuleSpec(name, finder))
        finder.exec_module(sys.modules[name])


def _new_address(old: str) -> str | None:
    package, *parts = old.split(".")
    for length in range(len(parts), 0, -1):
        if package == "kruger_lib" and (new := _MOVED.get(".".join(parts[:length]))):
            return ".".join([new, *parts[length:]])
    return None


class _OldAddresses(MetaPathFinder, Loader):
    """Makes a module for an old address, which looks up every name at the new one."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        new = _new_address(name)
        found = find_spec(new) if new else None
        if not found:
            return None
        is_package = found.submodule_search_locations is not None
        return ModuleSpec(name, self, origin=found.origin, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        def look_up(name: str) -> object:
            if name.startswith("__") and name != "__all__":
                raise AttributeError(name)
            new = import_module(str(_new_address(module.__name__)))
            if name == "__all__":
                return getattr(new, name, [each for each in vars(new) if each[0] != "_"])
            inside = f"{module.__name__}.{name}"
            is_plain_name = hasattr(new, name) and not isinstance(getattr(new, name), ModuleType)
            if not is_plain_name and hasattr(new, "__path__") and self.find_spec(inside):
                return import_module(inside)
            return getattr(new, name)

        vars(module)["__getattr__"] = look_up

    def get_code(self, name: str) -> CodeType:
        """What ``python -m kruger_lib.course`` runs."""
        code = f"import runpy; runpy.run_module({_new_address(name)!r}, run_name='__main__')"
        return compile(code, name, "exec")
