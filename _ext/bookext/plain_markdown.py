"""Rewriting MyST prose as Markdown that any Jupyter shows, with the book's numbers."""

import re
from collections.abc import Mapping

_DIRECTIVE = re.compile(
    r"^(?P<fence>:{3,}|`{3,})\{(?P<name>[\w:-]+)\} *(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
_DISPLAY_MATH = re.compile(r"(?<!\\)\$\$(.+?)\$\$(?: *\(([\w-]+)\))?", re.DOTALL)
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]+)`")
_TARGET = re.compile(r"^\([\w-]+\)=\n", re.MULTILINE)


def plain(text: str, names: Mapping[str, str]) -> str:
    """Return `text` without directives or roles.

    `names` says what each label shows as, such as "Theorem 6.2.1" or "(6.5)", and each
    citation key, such as "Scarf (1958)".
    """

    def equation(found: re.Match[str]) -> str:
        tag = rf" \tag{{{names[found[2]][1:-1]}}}" if found[2] else ""
        # On one line, so that it can stand inside a quotation or a list.
        return (
            rf"\begin{{equation*}} {' '.join(found[1].split())}{tag} \end{{equation*}}"
        )

    def role(found: re.Match[str]) -> str:
        kind, target = found.groups()
        if titled := re.fullmatch(r"(.+?) *<.+>", target):
            return titled[1]
        if kind == "term":
            return target
        shown = "; ".join(names[key.strip()] for key in target.split(","))
        if kind == "cite:p":
            return f"({shown.replace(' (', ', ').replace(')', '')})"
        return shown

    def directive(found: re.Match[str]) -> str:
        name, title = found["name"], found["title"]
        body = _DIRECTIVE.sub(directive, found["body"]).strip()
        if name == "solution-start":
            return f"**Solution to {names[title]}**"
        if name == "index":
            return ""
        if name.endswith("-end") or name in ("tab-set", "grid"):
            return body
        if label := re.search(r":(?:label|name): (\S+)", found["options"]):
            title = f"{names[label[1]]}. {title}".strip()
        lines = [f"**{title or name.title()}**", "", *body.splitlines()]
        quoted = name not in ("table", "tab-item")
        return "\n".join(f"> {line}".rstrip() if quoted else line for line in lines)

    text = _DISPLAY_MATH.sub(equation, _TARGET.sub("", text))
    return _ROLE.sub(role, _DIRECTIVE.sub(directive, text)).strip()
