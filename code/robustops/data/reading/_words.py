"""What a column's name says that it holds.

A product may be called "Chicken stock" or "Date loaf". So a name has a role only if all
its words are in `words.toml`, or if it has a word that leaves no doubt.
"""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files

from ._spelling import folded

_TOTALS = (
    r"(?:grand |sub-? ?)?total[es]?|sum|summe|(?:gesamt|zwischen)summe|gesamt|totaal"
    r"|suma|somme|итого|合計|合计"
)
TOTAL = re.compile(rf"(?i)(?:.* / )?(?:{_TOTALS}):?(?: / .*)?")
SUMMARY = re.compile(
    rf"(?i)(?<![^\W_])({_TOTALS})(?![^\W_])|^(average|avg|mean|median|min|max)[.:]?$"
)
PERIODS = ("year", "quarter", "month", "week", "day", "period")
OWNERS = ("product", "group", "place")

_LISTS = tomllib.loads((files(__package__) / "words.toml").read_text("utf-8")).values()
_STRONG, _ROLES = ({w: r for r in each for w in each[r].split()} for each in _LISTS)
_ROLES |= _STRONG
_ANY = "|".join(word for word in _ROLES if word[2:])  # "unitprice" is two words
_TWO = re.compile(rf"\b(?!(?:{_ANY})\b)({_ANY}|\w+(?=preis))s?({_ANY}|id|no|nr)\b")


def role_of(name: str) -> tuple[str, bool]:
    """Return a name's role or "", and whether it says no more, as "Units sold" does."""
    return _role(re.sub(r"\d+", "1", name))


@lru_cache(4096)
def _role(name: str) -> tuple[str, bool]:
    plain = folded(re.sub(r"\(.*\)|\[.*\]|_|(?<=[a-z])(?=[A-Z])", " ", name))
    if plain in ("name", "nom", "nome", "nombre", "naam", "namn", "nazwa"):
        return "name", False
    if role := _ROLES.get(whole := re.sub(r"\W", "", plain.replace("#", "no"))):
        return (role, True) if whole != "number" else ("", False)
    if re.search(r"(?<![\d ]) ?%|^%|^tax\b.*%", plain):  # but not "Milk 2%"
        return "price", False
    plain = re.sub(r"^(number|no\.?|#) of ", "count of ", plain).replace("#", " no")
    plain = _TWO.sub(r"\1 \2", plain)
    parts = re.split(r" (?:of|per|by|in|de|du|di|par|por|pro) ", plain, maxsplit=1)
    head, words = re.findall(r"\w+", parts[0]), re.findall(r"\w+", " ".join(parts))
    roles = [role for word in words if (role := _ROLES.get(word, "?"))]
    if "?" not in roles and (ruling := [*filter(None, map(_ROLES.get, head))]):
        owners = [r for r in roles if ruling[-1] == "code" and r in OWNERS + PERIODS]
        first = [role for role in ("price", "condition", "date") if role in roles]
        return (first or owners or ruling[-1:])[0], True
    ends = [_STRONG.get(word) for word in words[:1] + words[-1:]]
    if re.search(r"\w (date|no|nr|number|nummer|code)\W*$", plain):
        ends.append(roles[-1])
    ends += [role for role in ("units", "count", "sales") if role in roles]
    return next(filter(None, ends), ""), False
