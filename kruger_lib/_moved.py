"""The addresses that modules had in release 0.1, which pickles, settings and key files name."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, module_from_spec
from types import CodeType, ModuleType

_ENGINE = ("analysis", "calibration", "census", "explorer", "figures", "model", "solver")
# An address below kruger_lib, and today's. What lay inside a folder has moved with it.
_MOVED = {
    **{folder: f"kruger_engine.{folder}" for folder in _ENGINE},
    "averaging": "kruger_engine.analysis.averaging",
    "census.reading": "kruger_engine.census.census_reader",
    "course": "kruger_course",
    "course.sphinx_hook": "kruger_course.site.sphinx_hook",
    "ensembles": "kruger_engine.solver.ensemble.ensembles",
    "explorer.workbench": "kruger_lib.workbench",
    "fitting": "kruger_engine.calibration.fitting",
    "identification": "kruger_engine.calibration.identification",
    "misfit": "kruger_engine.calibration.misfit",
    "plots": "kruger_engine.figures.plots",
    "predator_prey": "kruger_lib.catalogue.predator_prey",
    "scoring": "kruger_engine.calibration.scoring",
    "searching": "kruger_engine.calibration.searching",
    "serengeti": "kruger_lib.catalogue.serengeti",
    "simulation": "kruger_engine.solver.simulation",
    "stability": "kruger_engine.analysis.stability",
    "style": "kruger_engine.figures.style",
    "tables": "kruger_lib.catalogue.tables",
    "uploading": "kruger_engine.census.uploading",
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
