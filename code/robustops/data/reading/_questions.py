"""Open questions: what each offers, and the one message that asks them all."""

import json
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

Options = dict[str, Any]


@dataclass
class Attempt:
    """One try at a file: the arguments that it has, and the notes that it makes."""

    options: Options
    notes: list[str] = field(default_factory=list)

    def __getitem__(self, argument: str) -> Any:
        return self.options.get(argument)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)


class Doubt(Exception):
    """What was found, and the values of `argument` that settle it, likeliest first.

    Each choice is a value and its meaning. `Instead` stands for other arguments.
    """

    def __init__(self, argument: str, found: str, *choices: tuple[Any, str]) -> None:
        self.argument, self.found = argument, found
        self.choices = [
            (value if isinstance(value, Instead) else {argument: value}, meaning)
            for value, meaning in choices
        ]
        self.taken = self.choices[0][0]


class Instead(Options):
    """A choice that gives its own arguments."""


def typed(options: Options) -> str:
    """Return arguments as one would type them."""

    def literal(value: Any) -> str:
        plain = value is False or value is True or value is None
        return str(value) if plain else json.dumps(value, ensure_ascii=False)

    return ", ".join(f"{name}={literal(value)}" for name, value in options.items())


def message(doubts: list[Doubt], outcome: pd.DataFrame | str, notes: list[str]) -> str:
    """Return every question, and the table or the fault that the first choices give."""
    lines = ["The file leaves this open. The likeliest choice comes first.", ""]
    for number, doubt in enumerate(doubts, 1):
        lines.append(f"{number}. {doubt.found}")
        lines += [f"     {typed(each)}  ({means})" for each, means in doubt.choices]
    if isinstance(outcome, str):
        return "\n".join([*lines, "", f"The first choices lead to a fault. {outcome}"])
    size = "{:,} periods by {:,} items".format(*outcome.shape)
    corner = outcome.iloc[:3, :4].rename(columns=lambda name: name[:16]).to_string()
    return "\n".join([*lines, "", *notes, f"The table is {size}, and begins:", corner])
