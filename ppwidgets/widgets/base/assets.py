"""Joining ES modules and stylesheets, since anywidget takes a single text of each."""

import posixpath
import re
from importlib import resources

_IMPORT = re.compile(r'^import\s*(\{[^}]*\})\s*from\s*"(\.[^"]+)";', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function\*?|class|const) (\w+))", re.MULTILINE)
_LEFT_OVER = re.compile(r"^(?:import|export(?! default))\b.*", re.MULTILINE)


def _read(path: str) -> str:
    return resources.files("ppwidgets.widgets").joinpath(path).read_text(encoding="utf-8")


def script(entry: str) -> str:
    """One module from `entry`, a path under widgets/, and all that it imports.

    Each file keeps its own scope. Files may use ``import { a, b as c } from "./other.js";``
    and ``export`` before ``function``, ``class`` or ``const``; the entry has the default export.
    """
    closures: dict[str, str] = {}

    def link(path: str, importers: tuple[str, ...]) -> str:
        if path in importers:
            raise ValueError(f"Circular import: {' → '.join((*importers, path))}")

        def resolve(match: re.Match[str]) -> str:
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), match[2]))
            if target not in closures:
                body = link(target, (*importers, path)).replace("export default ", "void ")
                names = ", ".join(name for _, name in _EXPORT.findall(_read(target)))
                closures[target] = f"(() => {{\n{body}\nreturn {{ {names} }};\n}})()"
            return f'const {match[1].replace(" as ", ": ")} = $modules["{target}"];'

        source = _EXPORT.sub(r"\1", _IMPORT.sub(resolve, _read(path)))
        if unsupported := _LEFT_OVER.search(source):
            raise ValueError(f"{path} has a statement that cannot be joined: {unsupported[0]}")
        return source

    main = link(entry, ())
    definitions = (f'$modules["{path}"] = {closure};' for path, closure in closures.items())
    return "\n".join(["const $modules = {};", *definitions, main])


def styles(*paths: str) -> str:
    """The shared stylesheet, followed by these files under widgets/."""
    return "\n".join(map(_read, ("base/theme.css", *paths)))
