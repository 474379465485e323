"""Which files the user's own code consists of, so that an edit of any of them runs its jobs again."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from carshare import HOMES
from carshare.io.digests import PACKAGE_FOLDER, code_digest, files_digest, values_digest


@cache
def own_code_digest(file: Path) -> str:
    """Digest a user's file, their modules that it imports, and what these use of carshare."""
    files = own_files(file)
    used = {module for own in files for name in _used_names(own) for module in _carshare_modules(name)}
    return values_digest([files_digest(files), [code_digest(module) for module in sorted(used)]])


@cache
def own_files(start: Path) -> list[Path]:
    """List a file, and those that it imports in turn from its own folder or its own package."""
    top = start.parent
    while (top / "__init__.py").is_file() and top != top.parent:
        top = top.parent
    found = [start]
    for file in found:  # The list grows as imports are found.
        for name in _used_names(file):
            for folder in (file.parent, start.parent, top):
                imported = _modules_on_the_way(folder, name)
                found += [module for module in imported if module not in found and _is_the_users(module)]
    return found


def _is_the_users(module: Path) -> bool:
    return PACKAGE_FOLDER not in module.parents


@cache
def _used_names(file: Path) -> list[str]:
    """List the dotted names that a file imports or takes from a module, such as `carshare.plan`."""
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError):  # It is a compiled module, or its fault shows when it is imported.
        return []
    imports = [alias for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    module_called = {alias.asname or alias.name: alias.name for alias in imports}
    names = [alias.name for alias in imports]
    for node in nodes:
        match node:
            case ast.ImportFrom(module=module):
                names += [f"{module}.{alias.name}" if module else alias.name for alias in node.names]
            case ast.Attribute(value=ast.Name(id=called)) if called in module_called:
                names.append(f"{module_called[called]}.{node.attr}")
    return sorted(set(names))


def _modules_on_the_way(folder: Path, name: str) -> Iterator[Path]:
    """Yield the files under a folder that importing a dotted name would run."""
    for part in name.split("."):
        folder /= part
        yield from filter(Path.is_file, (folder.with_suffix(".py"), folder / "__init__.py"))


def _carshare_modules(name: str) -> list[Path]:
    """List the files of this package that define a dotted name, which may be one of its public names."""
    package, _, inner = name.partition(".")
    if package != "carshare" or not inner:
        return []
    home = next((home for home, names in HOMES.items() if inner in names), inner)
    return list(_modules_on_the_way(PACKAGE_FOLDER, home))
