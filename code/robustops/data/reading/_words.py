"""What a column's name says that it holds.

A product may be called "Chicken stock" or "Date loaf". So a name has a role only if all
its words are in `words.toml`, or if it has a word that leaves no doubt.
"""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files

from ._spelling import folded

_WORDS = tomllib.loads((files(__package__) / "words.toml").read_text("utf-8"))
PATTERNS = {name: re.compile(p, re.I) for name, p in _WORDS.pop("patterns").items()}
_SUM, _MEAN = PATTERNS["total"].pattern, "average|avg|mean|median|min|max"
TOTAL = re.compile(rf"(?i)(?:.* / )?(?:{_SUM}):?(?: / .*)?")
SUMMARY = re.compile(rf"(?i)(?<![^\W_])({_SUM})(?![^\W_])|^({_MEAN})[.:]?$")
PERIODS = ("year", "quarter", "month", "week", "day", "period")
OWNERS = ("product", "group", "place")

_STRONG, _ROLES = ({w: r for r in t for w in t[r].split()} for t in _WORDS.values())
_ROLES |= _STRONG
_ANY = "|".join(word for word in _ROLES if word[2:])  # "unitprice" is two words
_TWO = re.compile(rf"\b(?!(?:{_ANY})\b)({_ANY}|\w+(?=preis))s?({_ANY}|id|no|nr)\b")


def role_of(name: str) -> tuple[str, bool]:
    """Return a name's role or "", and whether it says no more, as "Units sold" does."""
    return _role(re.sub(r"\d+", "1", name))


@lru_cache(4096)
def _role(name: str) -> tuple[str, bool]:
    plain = folded(re.sub(r"\(.*\)|\[.*\]|_|(?<=[a-z])(?=[A-Z])", " ", name))
    if PATTERNS["name"].fullmatch(plain):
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
