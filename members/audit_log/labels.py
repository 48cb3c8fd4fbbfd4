"""Audit entries in plain words."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.conf import settings
from django.db.models import Q
from django.utils.module_loading import import_string

from dmsite.db import clock
from dmsite.models import AuditEntry
from members.models import Firm, User

_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}\+00:00")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_AMOUNT_KEY = re.compile("amount|assessment|fund|insurance|loss|margin|uncovered")


@dataclass(frozen=True, slots=True)
class AuditRow:
    entry: AuditEntry
    when: str
    action: str
    subject: str
    details: list[tuple[str, str]]


def action_label(name: str) -> str:
    return _humanize(name.replace("sign_in", "sign-in").replace(".", " "))


def subject_filter(text: str) -> Q:
    """Entries about `auction:3` (or "Auction 3"), about any `auction`, or about anything by its name."""
    key = ":".join(text.lower().split())
    firms = Firm.objects.filter(Q(name__icontains=text) | Q(code=text)).values_list("pk", flat=True)
    people = User.objects.filter(Q(name__icontains=text) | Q(email__iexact=text)).values_list("pk", flat=True)
    named = [*(f"firm:{pk}" for pk in firms), *(f"user:{pk}" for pk in people)]
    named += [subject for subject, name in _auction_names().items() if text.casefold() in name.casefold()]
    return Q(subject__in=[key, *named]) | Q(subject__startswith=f"{key}:")


def audit_rows(entries: Sequence[AuditEntry]) -> list[AuditRow]:
    names = _names(Firm, entries) | _names(User, entries) | _auction_names()
    return [
        AuditRow(
            entry,
            clock.format_time(entry.at, seconds=True),
            action_label(entry.action),
            names.get(entry.subject) or _humanize(entry.subject.replace(":", " ")),
            list(_details(json.loads(entry.details))),
        )
        for entry in entries
    ]


def _names(model: type[Firm | User], entries: Sequence[AuditEntry]) -> dict[str, str]:
    prefix = f"{model._meta.model_name}:"
    ids = [entry.subject.removeprefix(prefix) for entry in entries if entry.subject.startswith(prefix)]
    rows = model._default_manager.filter(pk__in=[0, *ids]).values_list("pk", "name")
    return {f"{prefix}{pk}": name for pk, name in rows}


def _auction_names() -> dict[str, str]:
    names: dict[str, str] = import_string(settings.AUDIT_NAMES)()
    return names


def _humanize(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _details(details: dict[str, object]) -> Iterator[tuple[str, str]]:
    """Where `before` maps some of the other keys to their old values, they read from old to new."""
    before = details.get("before")
    if not (isinstance(before, dict) and before.keys() <= details.keys()):
        before = {}
    for key, value in details.items():
        if key in before:
            yield (
                _humanize(key),
                f"{_format_detail(before[key], key) or 'none'} → {_format_detail(value, key) or 'none'}",
            )
        elif (text := _format_detail(value, key)) and not (before and key == "before"):
            yield _humanize(key), text


def _format_detail(value: object, key: str) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case list():
            return ", ".join(_format_detail(part, key) for part in value)
        case dict():
            return "; ".join(
                f"{name} {_format_detail(part, f'{key} {name}') or 'none'}" for name, part in value.items()
            )
        case str() if _AMOUNT_KEY.search(key) and _NUMBER.fullmatch(value):
            return format(Decimal(value), ",f")
        case str() if _TIME.fullmatch(value):
            with suppress(ValueError, OverflowError):  # Someone's own words may look like a time.
                return clock.format_time(datetime.fromisoformat(value))
    return str(value)
