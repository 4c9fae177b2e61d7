"""What a column's name says that it holds.

A product may be called "Chicken stock" or "Date loaf". So a name has a role only if all
its words are known, or if one of the few `_STRONG` words begins or ends it.
"""

import re
import unicodedata
from typing import NamedTuple

_TOTALS = (
    r"(?:grand |sub-? ?)?total[es]?|sum|summe|(?:gesamt|zwischen)summe|gesamt|totaal"
    r"|suma|somme|итого|合計|合计"
)
TOTAL = re.compile(rf"(?i)(?:.* / )?(?:{_TOTALS}):?(?: / .*)?")
SUMMARY = re.compile(
    rf"(?i)(?<![^\W_])(?:{_TOTALS})(?![^\W_])|^(?:average|avg|mean|median|min|max)[.:]?$"
)
PERIODS = ("year", "quarter", "month", "week", "day", "period")

_STRONG = {
    "price": "price cost preis prix precio preco prezzo prijs cena цена pct percentage",
    "condition": "temperature temperatura temperatur humidity flag",
    "date": "datum fecha",
    "code": "id",
}
_OTHERS = {  # without accents, and in lower case
    "price": """prices costs pris mrp rate tax vat mwst iva tva discount rabatt remise
    descuento margin profit cogs fee fees tip shipping percent share rating kosten""",
    "condition": """temp rain rainfall precipitation precipitacao snow snowfall wind
    weather wetter promo promotion holiday feiertag festivo weekend open closed stock
    inventory bestand hand backlog leadtime forecast budget returned returns refunded
    refunds status""",
    "date": "date data timestamp datetime dato дата 日付 日期",
    "year": "year yr jahr annee ano anno jaar rok год",
    "quarter": "quarter qtr quartal trimestre",
    "month": "month monat mois mes mese maand miesiac месяц",
    "week": "week wk woche kw kalenderwoche semaine semana settimana vecka uge неделя",
    "day": "day tag jour dia giorno dag день",
    "period": "period periode periodo",
    "clock": """hour time zeit uhrzeit heure hora weekday wochentag dayofweek dow
    dayoftheweek weekofmonth weekofthemonth season""",
    "units": """quantity qty units sold demand menge anzahl stuck stuckzahl absatz qte
    quantite cantidad unidades quantidade qtd qtde quantita qta aantal antal antall
    ilosc количество 数量""",
    "count": "count items pieces pcs volume consumption consumo",
    "sales": """sales sale amount revenue turnover value income money umsatz betrag
    ventes vente montant ventas venta importe vendas valor vendite importo omzet""",
    "product": """item product sku article artikel produkt produit producto articulo
    produto prodotto articolo material stockcode lineitem ean upc plu asin barcode
    товар 商品""",
    "group": """description category group family brand make model type variant dept
    department bezeichnung gruppe warengruppe kategorie categorie categoria""",
    "place": """store shop branch outlet location site warehouse region channel filiale
    standort magasin tienda sucursal loja negozio winkel""",
    "code": """no nr num number nbr code key index nummer numero codigo receipt invoice
    transaction order ticket bill customer client ref reference row bon beleg rechnung
    kunde facture factura pedido zip""",
    "": """the unit each net gross total daily weekly monthly ordered shipped name line
    on is at fiscal iso calendar average avg mean min max media minima maxima speed list
    retail selling purchase goods unitario unitaire einzel verkauf buchung vendida
    vendidas vendue netto brutto""",
}
_ROLES = {
    word: role
    for table in (_OTHERS, _STRONG)
    for role, words in table.items()
    for word in words.split()
}
_LINKS = {"of", "per", "by", "in", "de", "du", "di", "par", "por", "pro"}


class Role(NamedTuple):
    """What a name stands for, and whether it says nothing more, as "Units sold"."""

    kind: str = ""
    bare: bool = False


def folded(text: str) -> str:
    """Return `text` in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return "".join(each for each in letters if not unicodedata.combining(each))


def _split(word: str) -> list[str]:
    """Take apart "unitprice" and "verkaufspreis"."""
    for at in range(3, len(word) - 1 if word not in _ROLES and len(word) < 30 else 0):
        start, end = word[:at], word[at:]
        known = start if start in _ROLES else start.removesuffix("s")
        if end in _ROLES and (known in _ROLES or end in ("preis", "nummer", "datum")):
            return [known, end]
    return [word]


def role_of(name: str) -> Role:
    """Return the role of a column's name, with the kind "" for any other name."""
    plain = re.sub(r"\(.*\)|\[.*\]|(?<=[a-z])(?=[A-Z])", " ", name)
    plain = re.sub(r"[\d.]* ?%$", " pct", plain.strip()) if "ax" in name else plain
    words = re.findall(r"[^\W_]+", folded(plain.replace("#", " no ")))
    if "".join(words) in _ROLES and words != ["number"]:
        return Role(_ROLES["".join(words)], True)
    words = [part for word in words for part in _split(word)]
    if re.search(r"(?<!\d)(?<!\d )%", name):  # not "Milk 2%"
        return Role("price")
    link = next((at for at, word in enumerate(words) if word in _LINKS), len(words))
    roles = [_ROLES.get(word, "?") for word in words if word not in _LINKS]
    head = [role for role in roles[:link] if role]
    if not head or words == ["number"]:
        return Role()
    if link < len(words) and words[0] in ("number", "no", "num"):
        return Role("units", True) if "units" in roles else Role("count")
    if "?" not in roles:
        for role in ("price", "condition", "date"):
            if role in roles:
                return Role(role, True)
        named = [role for role in roles if role and role != "code"]
        owners = ("product", "group", "place", *PERIODS)
        owned = head[-1] == "code" and named and named[-1] in owners
        return Role(named[-1] if owned else head[-1], True)
    for role, strong in _STRONG.items():
        if {words[0], words[-1]} & set(strong.split()):
            return Role(role)
    if roles[-1] in ("date", "code") and words[-1] not in ("order", "ticket", "bon"):
        return Role(roles[-1])
    return Role(next((r for r in ("units", "count", "sales") if r in roles), ""))
