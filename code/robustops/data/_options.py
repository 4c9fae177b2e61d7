"""Reading options that someone typed, as `read_demand`'s messages print them."""

import ast
from inspect import signature
from typing import Any

from robustops.data.reading import read_demand


def keywords(text: str) -> dict[str, Any]:
    """Read `name=value, ...` as Python would, without running any of it."""
    try:
        call: Any = ast.parse(f"options({text})", mode="eval").body
        if call.args or not isinstance(call.func, ast.Name):
            raise ValueError
        given = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        raise ValueError(
            f'Reading options must look like dayfirst=True, gaps="skip", not {text!r}.'
        ) from None
    if unknown := set(given) - (
        set(signature(read_demand).parameters) - {"path", "report"}
    ):
        raise ValueError(f"There is no reading option {min(map(str, unknown))}.")
    return given
