"""The page's script, put together from the JavaScript modules in `templates/scripts`.

A page that is one file cannot import, so each module becomes a function that returns its exports.
Two forms are understood: `import { a, b } from "./name.js";` and `export` before a declaration.
"""

import re
from importlib.resources import files

TEMPLATES = files("assemblathon.report") / "templates"

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|const|class) (\w+))", re.MULTILINE)


def page_script() -> str:
    """`main.js`, after all that it imports."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        text = (TEMPLATES / "scripts" / f"{name}.js").read_text("utf-8")
        for _, needed in _IMPORT.findall(text):
            if needed not in modules:
                add(needed)
        exports = ", ".join(each for _, each in _EXPORT.findall(text))
        text = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = modules.\2;", text))
        modules[name] = f"modules.{name} = (() => {{\n{text}return {{ {exports} }};\n}})();\n"

    add("main")
    return '"use strict";\nconst modules = {};\n' + "".join(modules.values())
