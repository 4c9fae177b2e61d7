"""A student's Markdown as HTML with tables, mathematics and pictures, and no script."""

import re
from html import escape, unescape
from typing import Any
from urllib.parse import unquote

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

# fmt: off
_TYPED = {  # the tags that a student may type; any other shows as text
    "b", "blockquote", "br", "center", "code", "div", "em", "h1", "h2", "h3", "h4",
    "h5", "h6", "hr", "i", "li", "ol", "p", "pre", "s", "span", "strong", "sub", "sup",
    "table", "tbody", "td", "th", "thead", "tr", "u", "ul",
}
_MATH = {
    "math", "menclose", "mfrac", "mi", "mn", "mo", "mover", "mpadded", "mphantom",
    "mroot", "mrow", "mspace", "msqrt", "mstyle", "msub", "msubsup", "msup", "mtable",
    "mtd", "mtext", "mtr", "munder", "munderover",
}
# fmt: on
_ATTRIBUTES = {
    "*": {"colspan", "rowspan", "accent", "stretchy", "linethickness", "mathvariant"},
    "a": {"href"},
    "img": {"src", "alt"},
    "math": {"display"},
    "mspace": {"width"},
    "ol": {"start"},
}
_PICTURE = re.compile(r"data:image/(png|jpeg|gif|webp);base64,[\w+/=\s]*", re.ASCII)
_TAG = re.compile(r"<(/?)([a-z]\w*)((?:\s[^<>]*)?/?)>|<", re.IGNORECASE)


def render(text: str, pictures: dict[str, str] | None = None) -> Markup:
    """Return `text` as safe HTML. `pictures` has a data URI for each name in it."""
    html = _MARKDOWN.render(text, {"pictures": pictures or {}})
    return Markup(
        nh3.clean(
            html,
            tags=_TYPED | _MATH | {"a", "img"},
            attributes=_ATTRIBUTES,
            attribute_filter=_attribute,
            url_schemes={"data", "http", "https"},
        )
    )


def _attribute(tag: str, name: str, value: str) -> str | None:
    if name == "src":
        return value if _PICTURE.fullmatch(value) else None
    return value if name != "href" or re.match("https?://", value) else None


def _picture(source: str, alt: str, env: dict[str, Any]) -> str:
    """Embed a picture. One on the web is named and not fetched."""
    name = unquote(source)
    uri = env["pictures"].get(name) or env["pictures"].get(
        name.rpartition("/")[2], name
    )
    if _PICTURE.fullmatch(uri):
        return f'<img src="{escape(uri)}" alt="{escape(alt or "A picture")}">'
    return f"<em>[A picture that cannot be shown: {escape(source[:200])}]</em>"


def _image(self: Any, tokens: Any, at: int, options: Any, env: dict[str, Any]) -> str:
    return _picture(tokens[at].attrs["src"], tokens[at].content, env)


def _html(self: Any, tokens: Any, at: int, options: Any, env: dict[str, Any]) -> str:
    def allowed(found: re.Match[str]) -> str:
        tag = (found[2] or "").lower()
        source = re.search(r"""\bsrc *= *["']?([^"'>\s]+)""", found[3] or "")
        if tag == "img" and source:
            return _picture(unescape(source[1]), "", env)
        return found[0] if tag in _TYPED else escape(found[0])

    return _TAG.sub(allowed, tokens[at].content)


def _math(self: Any, tokens: Any, at: int, options: Any, env: dict[str, Any]) -> str:
    latex = re.sub(r"\\(begin|end)\{equation\*?\}", "", tokens[at].content)
    latex = re.sub(r"\{(aligned|align)\}", "{align*}", latex)
    display = "inline" if tokens[at].type == "math_inline" else "block"
    try:
        mathml = convert(latex, display=display)
    except Exception:  # it has no one class for LaTeX that it cannot read
        return f"<code>{escape(tokens[at].content)}</code>"
    # It passes the inside of \text{} through as it is.
    return re.sub(rf"<(?!/?(?:{'|'.join(_MATH)})[ />])", "&lt;", mathml)


# Neither "$5 and $10" nor "$ 5 or 10 $" is mathematics.
_MARKDOWN = (
    MarkdownIt("js-default", {"html": True})
    .use(dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True)
    .use(amsmath_plugin)
)
_MARKDOWN.add_render_rule("image", _image)
for _rule in ("html_inline", "html_block"):
    _MARKDOWN.add_render_rule(_rule, _html)
for _rule in ("inline", "inline_double", "block", "block_label"):
    _MARKDOWN.add_render_rule(f"math_{_rule}", _math)
_MARKDOWN.add_render_rule("amsmath", _math)
