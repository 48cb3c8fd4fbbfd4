"""From the text of a case file to its JSON, with every number exact."""

import json
from collections import Counter
from decimal import Decimal, InvalidOperation
from typing import Any

from auctions.rules.fields import shown
from dmsite.faults import Fault, Refused, refuse_any


def parse_case(content: bytes | str) -> Any:
    """UTF-8, UTF-16 or UTF-32, with or without a byte order mark. NaN is left for the field to refuse."""
    repeated: list[Fault] = []

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            names = [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]
            repeated.extend(Fault("This field is given twice in one object.", shown(name)) for name in names)
        return found

    text = content.removeprefix("\ufeff") if isinstance(content, str) else content
    try:
        case = json.loads(
            text, object_pairs_hook=as_object, parse_float=_number, parse_int=_whole, parse_constant=Decimal
        )
    except json.JSONDecodeError as error:
        raise Refused(f"This is not JSON: {error.msg} (line {error.lineno}, column {error.colno}).") from None
    except UnicodeError:
        raise Refused("This is not JSON: it is not UTF-8 or UTF-16 text.") from None
    except RecursionError:
        raise Refused("This JSON is nested too deeply to be a case.") from None
    refuse_any(repeated)
    return case


def _number(text: str) -> Decimal | str:
    try:
        return Decimal(text)
    except InvalidOperation:
        return text  # Its exponent is beyond a Decimal. The field's refusal will say where it is.


def _whole(text: str) -> int | Decimal:
    # Python refuses to make an int of thousands of digits.
    return int(text) if len(text) < 100 else Decimal(text)
