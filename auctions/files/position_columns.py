"""The fields of a position, and the headings under which systems export them."""

from dmsite.sheets.columns import Column, Kind
from dmsite.sheets.mapping import ACCOUNT, PRIVATE, TERM, ColumnRole

_COUNT = "(qty|quantity|pos|positions?|lots|contracts|volume|vol|units|balance|notional|nominal|amount|menge|openinterest|oi)"
_LONG = "(long|longs|buy|buys|bought|kauf|achats?|compras?)"
_SHORT = "(short|shorts|sell|sells|sold|verkauf|ventes?|ventas?)"
_WHEN = "(open|gross|total|closing|current|eod)?"
_VALUE = "(mtm|marktomarket|marketvalue|mktval(ue)?|mv|npv|pv|presentvalue|fairvalue|positionvalue|valuation)"
_CURRENCY = "(ccy|cur|curr|currency)(code)?"

COLUMNS = (
    Column(
        "contract",
        Kind.ID,
        required=True,
        also="(contract|instrument)(id|code)|instrument|symbol",
        hints=(
            "(product|security|sec|series)(id|code|symbol)|(contract|trading|local)symbol|ticker|sym"
            "|kontrakt|contrat|contrato|contratto|strumento|instrumento|銘柄|合约|инструмент",
            "ref(erence)?entity(name)?|product|produkt|produit|producto|security|wertpapier|commodity(code)?",
            "isin(code)?|cusip|ric|(bloomberg|bbg)(ticker|code)|underlying|index(name)?|issuer|entity|obligor|root|referenzschuldner",
        ),
    ),
    Column(
        "description",
        also="(contract|instrument)(description|name)|desc",
        hints=(
            "(product|security)(description|name)|bezeichnung|beschreibung|libelle|descripcion|descrizione",
        ),
    ),
    Column(
        "quantity",
        Kind.WHOLE,
        required=True,
        also="(net|signed)?(qty|quantity)|netposition",
        hints=(
            "(net|open|closing|current|position|pos)(ls)?(qty|quantity|pos|position|lots|contracts|balance)|net|position"
            "|pos|lots|contracts|(no|number|num)(of)?(lots|contracts)|menge|anzahl|stuck(zahl)?|bestand|kontrakte"
            "|quantite|cantidad|quantita|quantidade|aantal|antal|ilosc|数量|количество",
            "(net|position|trade)?(size|volume|units|shares|balance|amount|holding)|(trade|total)(qty|quantity)",
        ),
        yields_to=("notional", "long", "short"),
    ),
    Column(
        "currency",
        Kind.CURRENCY,
        required=True,
        also="ccy|curr|currencycode",
        hints=(
            f"(contract|trade|trading|notional|product|instrument|local|position)?{_CURRENCY}"
            "|wahrung|waehrung|whg|devise|monnaie|moneda|divisa|moeda|valuta|waluta|通貨|币种|валюта",
        ),
        constant=True,
    ),
    Column("group", also="liquiditygroup", label="Liquidity group", constant=True),
    Column("offset_set", also="offset(group)?"),
    Column(
        "margin",
        Kind.MONEY,
        also="(initial|original)margin|im",
        dash_is_zero=True,
        currency_from="margin_currency",
    ),
    Column("mark", Kind.RATE, label="Value of one contract", currency_from="value_currency", adds_up=False),
    Column("hedge", Kind.FLAG, also="ishedge|hedge(flag|trade)", constant=True),
)
"""Those that every export has."""

FIELDS = (
    *COLUMNS,
    Column("side", label="Side: buy or sell, long or short", constant=True, by_values=True),
    Column(
        "long",
        Kind.WHOLE,
        label="Long quantity",
        hints=(f"{_WHEN}({_LONG}{_COUNT}?|{_COUNT}{_LONG})",),
        tentative=True,
        dash_is_zero=True,
        gives="quantity",
        yields_to=("quantity",),
    ),
    Column(
        "short",
        Kind.WHOLE,
        label="Short quantity",
        hints=(f"{_WHEN}({_SHORT}{_COUNT}?|{_COUNT}{_SHORT})",),
        tentative=True,
        dash_is_zero=True,
        gives="quantity",
        yields_to=("quantity",),
    ),
    Column(
        "notional",
        Kind.WHOLE,
        hints=(
            "(net|current|trade|signed)?(notional|nominal|nominale|nocional|notionnel|face|par|principal)"
            "(amount|amt|value|betrag|wert)?|nennwert",
        ),
        tentative=True,
        is_notional=True,
        gives="quantity",
        yields_to=("quantity", "long", "short"),
    ),
    Column(
        "is_short",
        Kind.FLAG,
        label="Short: yes or no",
        hints=(f"(is)?{_SHORT}(flag|ind|indicator)?",),
        tentative=True,
        incidental=True,
    ),
    Column(
        "price",
        Kind.RATE,
        also="(mark|settlement|settle)price",
        label="Price, before the multiplier",
        hints=(
            "(daily|final)?(settle(ment)?|settl|sett|stl)(price|px|prc)?|(clos(e|ing)|eod|market|mkt|mtm)(price|px)"
            "|markpx|abrechnungspreis|schlusskurs|(prix|cours)decompensation|preciodeliquidacion",
            "(last|current)(price|px)|pxlast|close|px|preis|kurs|prix|cours|precio|prezzo",
        ),
        tentative=True,
        incidental=True,
        gives="mark",
        yields_to=("mark",),
        currency_from="value_currency",
        adds_up=False,
    ),
    Column(
        "multiplier",
        Kind.RATE,
        hints=(
            "(contract|price)?(multiplier|mult|multiplikator|multiplicateur|multiplicador)|pointvalue"
            "|(contract)?valuefactor|cvf",
            "(contract|lot)size|kontraktgro(ss|s)e|tailleducontrat",
        ),
        tentative=True,
        incidental=True,
        constant=True,
        is_term=True,
        adds_up=False,
    ),
    Column(
        "value",
        Kind.MONEY,
        label="Value of the whole position",
        hints=(
            f"(net|total|current)?{_VALUE}(value|amount)?|marktwert|barwert|valeurdemarche|valordemercado",
        ),
        tentative=True,
        incidental=True,
        currency_from="value_currency",
    ),
    Column(
        "value_currency",
        Kind.CURRENCY,
        label="Currency of the price or value",
        hints=(f"({_VALUE}|value|mark|price){_CURRENCY}",),
        tentative=True,
        incidental=True,
        constant=True,
    ),
    Column(
        "margin_currency",
        Kind.CURRENCY,
        label="Currency of the margin",
        hints=(f"(im|(initial)?margin){_CURRENCY}",),
        tentative=True,
        incidental=True,
        constant=True,
    ),
    Column(
        ACCOUNT,
        label="The defaulter's account",
        hints=(
            "(position|clearing)?(account|acct|acc|ac)(id|no|number|num|code|ref)?|konto(nummer)?|compte|cuenta|conto",
            "(client|customer|margin|sub)(account|acct)(id|no|number|code)?|(account|acct)name",
        ),
        tentative=True,
        incidental=True,
        constant=True,
    ),
    Column("side_words", label="Words for the side of a signed quantity", tentative=True, incidental=True),
    Column(
        "quantity_type",
        Kind.CHOICE,
        label="What the quantity counts: notional or contracts",
        hints=("unit",),
        choices={"notional": "notional|nominal", "contracts": "contracts?|lots?"},
        tentative=True,
        incidental=True,
        constant=True,
    ),
)
LOT = Column("lot", Kind.ID, also="(auction)?lot(number|no|id)?", constant=True)

EXTRA_ROLES = (
    ColumnRole(PRIVATE, "For the clearing house only"),
    ColumnRole(TERM, "Contract term, shown to bidders"),
)
