"""Open questions. A step raises one, and is tried again with the likeliest answer."""

import json
from typing import Any

Options = dict[str, Any]


class Job(Options):
    """The arguments of one try at a file, None if not given, and the try's notes."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.notes: list[str] = []
        self.note = self.notes.append

    def __missing__(self, argument: str) -> None:
        return None


class Doubt(Exception):
    """What was `found`, and for each argument that settles it, what its values mean.

    The `likely` value comes first among the `choices`, and the rest keep their order.
    """

    def __init__(self, found: str, likely: Any = None, **values: dict) -> None:
        pairs = [(name, *each) for name in values for each in values[name].items()]
        pairs.sort(key=lambda pair: pair[1] != likely)
        self.found = found
        self.choices = [({name: value}, means) for name, value, means in pairs]


def typed(options: Options) -> str:
    """Return arguments as one would type them."""
    return ", ".join(
        f"{name}={v if isinstance(v, bool) else json.dumps(v, ensure_ascii=False)}"
        for name, v in options.items()
    )
