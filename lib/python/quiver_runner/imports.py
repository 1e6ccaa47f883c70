"""Follows imports: the user's modules are reads, and packages count by version."""

import builtins
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib.machinery import ExtensionFileLoader, ModuleSpec, SourceFileLoader
from types import CodeType, ModuleType

from .installed import is_package_file, is_users
from .native_readers import watch_native_readers
from .reads import Reads


def watch_imports(reads: Reads, own_folders: list[str]) -> None:
    _watch_loaders(reads)
    _watch_statements(reads, own_folders)
    sys.meta_path.append(_Absent(reads, own_folders))


def users_modules() -> dict[str, str]:
    """The files of those that are loaded, by name."""
    # Not getattr, which would make a lazy module load.
    files = {name: _file_of(module) for name, module in list(sys.modules.items())}
    return {name: path for name, path in files.items() if isinstance(path, str) and is_users(path)}


def _file_of(module: object) -> object:
    return object.__getattribute__(module, "__dict__").get("__file__") if type(module) is ModuleType else None


def _watch_loaders(reads: Reads) -> None:
    get_code, execute, create = (
        SourceFileLoader.get_code,
        SourceFileLoader.exec_module,
        ExtensionFileLoader.create_module,
    )

    def current_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if not is_users(loader.path):
            return get_code(loader, name)
        # Stored bytecode passes for current after an edit that keeps the size and the second.
        reads.add_path("file", loader.path)
        return compile(loader.get_data(loader.path), loader.path, "exec", dont_inherit=True)

    def watched_execute(loader: SourceFileLoader, module: ModuleType) -> None:
        is_package = is_package_file(loader.path)
        if is_package:
            reads.add("package", loader.name.partition(".")[0])
        reads.loading_packages += is_package
        try:
            execute(loader, module)
        finally:
            reads.loading_packages -= is_package
        if is_package:
            watch_native_readers(module, reads)

    def watched_create(loader: ExtensionFileLoader, spec: ModuleSpec) -> ModuleType:
        if is_package_file(loader.path):
            reads.add("package", loader.name.partition(".")[0])
        elif is_users(loader.path):
            reads.lasting["file", loader.path] = None
        return create(loader, spec)

    SourceFileLoader.get_code = current_code  # type: ignore[method-assign, assignment]
    SourceFileLoader.exec_module = watched_execute  # type: ignore[method-assign, assignment]
    ExtensionFileLoader.create_module = watched_create  # type: ignore[method-assign, assignment]


def _watch_statements(reads: Reads, own_folders: list[str]) -> None:
    """A new file beside the script would take the place of a package that the user's code imports."""
    original: Callable[..., ModuleType] = builtins.__import__

    def watched(
        name: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        importer = globals.get("__file__") if globals else None
        if level == 0 and isinstance(importer, str) and is_users(importer):
            top = name.partition(".")[0]
            if top not in sys.stdlib_module_names:
                _add_candidates(reads, own_folders, top)
            # A .pth file may have loaded it before anything was watched.
            if is_package_file(str(_file_of(sys.modules.get(top)))):
                reads.add("package", top)
        return original(name, globals, locals, fromlist, level)

    builtins.__import__ = watched


class _Absent:
    """The last of the finders, so it hears of each import that fails: the module may be there next time."""

    def __init__(self, reads: Reads, own_folders: list[str]) -> None:
        self._reads = reads
        self._own_folders = own_folders

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> None:
        if path is None and name not in sys.stdlib_module_names:
            self._reads.add("package", name)
        if not self._reads.loading_packages:
            folders = self._own_folders if path is None else list(filter(is_users, path))
            _add_candidates(self._reads, folders, name.rpartition(".")[2])


def _add_candidates(reads: Reads, folders: list[str], name: str) -> None:
    for folder in folders:
        for path in (f"{folder}/{name}.py", f"{folder}/{name}/__init__.py"):
            reads.add_path("file", path)
