"""A page's buttons: its notebook always, and Binder and Colab if they can open it."""

from functools import cache
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

import addresses


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("config-inited", _link_repository)
    # Between the theme's two handlers, which start its list of buttons and fill it.
    app.connect("html-page-context", _add_buttons, priority=500)


def has_notebook(app: Sphinx, docname: str) -> bool:
    """Return whether a page has code, and so a notebook."""
    return bool(app.env.metadata.get(docname, {}).get("kernelspec"))


@cache
def published(app: Sphinx) -> addresses.Addresses:
    """Return where the book that is being built is published."""
    try:
        return addresses.read(Path(app.srcdir))
    except addresses.AddressError as error:
        raise ConfigError(str(error)) from None


def _link_repository(app: Sphinx, config: Config) -> None:
    if name := published(app).repository:
        config.html_theme_options["repository_url"] = f"https://github.com/{name}"
        config.html_theme_options["use_repository_button"] = True


def _add_buttons(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    if not has_notebook(app, page):
        return
    context["ipynb_source"] = f"{page}.ipynb"
    where, path = published(app), f"notebooks/{page}.ipynb"
    for name, url, limit in [
        ("Binder", where.binder(path), "It closes after 10 idle minutes."),
        ("Colab", where.colab(path), "It needs a Google account."),
    ]:
        if url:
            context["header_buttons"].append(
                {
                    "type": "link",
                    "url": url,
                    "text": name,
                    "tooltip": f"Run this page in {name}. {limit}",
                    "label": f"{name.lower()}-button",
                }
            )
