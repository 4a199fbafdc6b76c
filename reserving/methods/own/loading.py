"""Finding users' own methods in a file's source, and in installed packages."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from types import ModuleType

from reserving.core.errors import UsageError
from reserving.methods.own.failures import blaming
from reserving.methods.own.interface import OwnMethod

ENTRY_POINTS = "reserveflow.methods"


def methods_in(source: bytes, file: str) -> list[OwnMethod]:
    """Run a file's source, and give the methods that it declares. `file` is its name in messages.

    This runs the user's code: the caller must know that they have consented to it.
    """
    module = ModuleType(f"own_method_{Path(file).stem}")
    module.__file__ = file
    # Dataclasses look their module up while they are being made.
    sys.modules[module.__name__] = module
    try:
        with blaming(file, "the file could not be loaded"):
            exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    finally:
        del sys.modules[module.__name__]
    found = list(dict.fromkeys(v for v in vars(module).values() if isinstance(v, OwnMethod)))
    if not found:
        raise UsageError(
            f"{file} declares no method. Put @reserveflow.method above the function, or move the "
            "file out of the methods folder."
        )
    return found


@dataclass(frozen=True)
class Installed:
    """A method from an installed package, with that package's Python files by relative name."""

    method: OwnMethod
    files: dict[str, Path]


def installed_methods() -> list[Installed]:
    """The methods that installed packages offer as entry points, in the order of their names."""
    found = []
    for entry in sorted(metadata.entry_points(group=ENTRY_POINTS), key=lambda entry: entry.name):
        with blaming(entry.value, f"the installed method {entry.name} could not be loaded"):
            loaded = entry.load()
            own = loaded if isinstance(loaded, OwnMethod) else OwnMethod(loaded, entry.name)
            own = replace(own, name=entry.name)
        found.append(Installed(own, _package_files(sys.modules[entry.module.partition(".")[0]])))
    return found


def _package_files(package: ModuleType) -> dict[str, Path]:
    folders = [Path(folder) for folder in getattr(package, "__path__", ())]
    if not folders:
        return {Path(path).name: Path(path) for path in filter(None, [package.__file__])}
    return {
        path.relative_to(folder.parent).as_posix(): path
        for folder in folders
        for path in sorted(folder.rglob("*.py"))
    }
