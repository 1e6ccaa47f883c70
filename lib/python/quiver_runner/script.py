"""The user's script, kept loaded from call to call for as long as that cannot give a stale result."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Callable
from types import ModuleType

from .channel import StageError
from .imports import users_modules
from .reads import Read, Reads


class Script:
    def __init__(self, path: str, reads: Reads) -> None:
        self.path = path
        self._reads = reads
        self._module: ModuleType | None = None
        self.read_on_load: list[Read] = []
        root, stem = os.path.dirname(path), os.path.splitext(os.path.basename(path))[0]
        self.folders = [root]
        self._packages: list[str] = []
        while os.path.isfile(os.path.join(root, "__init__.py")) and os.path.basename(root).isidentifier():
            root, package = os.path.split(root)
            self._packages.insert(0, package)
        if self._packages:
            self.folders.append(root)
        is_taken = not self._packages and (stem in sys.stdlib_module_names or stem in sys.modules)
        self._name = ".".join([*self._packages, f"{stem}_stage" if is_taken else stem])

    def function(self, name: str) -> Callable[..., object]:
        if not self._module:
            self._module = self._load()
            self.read_on_load = self._reads.take()
        found: object = getattr(self._module, name, None)
        if not callable(found):
            raise StageError(f"{self.path} has no function named {name}. Define it: def {name}(…).")
        return found

    def unload(self) -> None:
        """Forgets the user's modules, and with them whatever they remember. Packages stay loaded."""
        for name in users_modules():
            del sys.modules[name]
            # A package with no __init__.py has no file, and stays.
            parent, _, child = name.rpartition(".")
            if parent in sys.modules:
                vars(sys.modules[parent]).pop(child, None)
        self._module = None

    def _load(self) -> ModuleType:
        importlib.invalidate_caches()
        self._reads.add_path("file", os.path.join(self.folders[0], "__init__.py"))
        if self._packages:
            return importlib.import_module(self._name)
        spec = importlib.util.spec_from_file_location(self._name, self.path)
        if not spec or not spec.loader:
            raise StageError(f"{self.path} is not a Python script. Its name must end in .py.")
        module = sys.modules[self._name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module
