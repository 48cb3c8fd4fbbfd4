"""Database columns for exact numbers, and for texts by heading."""

import json
from collections.abc import Mapping
from decimal import Decimal
from sys import intern
from typing import Any

from django.db import models

from dmsite import money


class ExactField(models.Field[Any, Any]):
    """A Decimal of any length, stored as text because SQLite keeps 15 digits of a number."""

    _pyi_private_set_type: Decimal | int | str
    _pyi_private_get_type: Decimal
    _pyi_lookup_exact_type: Decimal | int | str

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: object) -> Decimal | None:
        return self.to_python(value)

    def to_python(self, value: Decimal | int | str | None) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Decimal | int | str | None) -> str | None:
        if isinstance(value, float):
            raise TypeError(f"{self.name} takes no float")
        return None if value is None else money.format_plain(value)


class OrderedTextsField(models.Field[Any, Any]):
    """Texts by heading. It is JSON in a text column, because PostgreSQL's jsonb would reorder the headings."""

    _pyi_private_set_type: Mapping[str, str]
    _pyi_private_get_type: dict[str, str]
    _pyi_lookup_exact_type: Mapping[str, str]

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: object) -> dict[str, str] | None:
        return self.to_python(value)

    def to_python(self, value: dict[str, str] | str | None) -> dict[str, str] | None:
        return texts_from_json(value) if isinstance(value, str) else value

    def get_prep_value(self, value: Mapping[str, str] | None) -> str | None:
        return None if value is None else texts_as_json(value)

    def value_to_string(self, obj: models.Model) -> str:
        return texts_as_json(self.value_from_object(obj))


_encoder = json.JSONEncoder(ensure_ascii=False)


def texts_as_json(texts: Mapping[str, str]) -> str:
    """Not escaped to ASCII, so that a search finds any script."""
    return _encoder.encode(dict(texts))


def texts_from_json(stored: str) -> dict[str, str]:
    """Rows repeat their headings and most of their texts, so they share the strings."""
    return {intern(heading): intern(text) for heading, text in json.loads(stored).items()}
