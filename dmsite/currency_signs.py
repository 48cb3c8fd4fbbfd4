"""The signs and codes that people write beside an amount, and the currencies that each may stand for."""

from dmsite.money import MINOR_PLACES

_SIGNS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP BRL UYU BMD BSD BBD BND KYD JMD TTD XCD FJD NAD",
    "US$ $US U$S U$": "USD",
    "C$ CA$ CAN$ $CA": "CAD",
    "A$ AU$ $AU": "AUD",
    "NZ$ $NZ": "NZD",
    "S$ SG$ $SG": "SGD",
    "HK$ $HK": "HKD",
    "NT$": "TWD",
    "MX$ $MX": "MXN",
    "R$": "BRL",
    "€ EURO EUROS": "EUR",
    "£ ₤": "GBP EGP GIP",
    "£GB GB£ UK£": "GBP",
    "¥ ￥": "JPY CNY CNH",
    "JP¥ 円": "JPY",
    "CN¥ 元 RMB": "CNY",
    "₹": "INR",
    "RS RS. ₨": "INR PKR LKR NPR",
    "₩ ￦": "KRW",
    "FR FR. SFR SFR.": "CHF",
    "KR KR.": "SEK NOK DKK ISK",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "FT": "HUF",
    "RM": "MYR",
    "RP": "IDR",
    "₽": "RUB",
    "₺": "TRY",
    "₪": "ILS",
    "฿": "THB",
    "₫": "VND",
    "₱": "PHP",
    "₦": "NGN",
    "₴": "UAH",
}
_CURRENCIES_BY_SIGN = {code: frozenset({code}) for code in MINOR_PLACES} | {
    sign: frozenset(codes.split()) for signs, codes in _SIGNS.items() for sign in signs.split()
}

MINOR_UNITS = {
    sign: code
    for signs, code in {
        "GBp GBX GBx": "GBP",
        "USd USc USX": "USD",
        "EUc EUX": "EUR",
        "ZAc ZAC ZAr": "ZAR",
        "ILA ILa": "ILS",
    }.items()
    for sign in signs.split()
}
"""How market data writes a price in pence or cents. The case matters: GBp is not GBP."""


def currencies_for_sign(sign: str) -> frozenset[str]:
    """The ISO 4217 codes that a sign or code may stand for; none if it is not a currency's."""
    return _CURRENCIES_BY_SIGN.get(sign.upper(), frozenset())
