"""Mappings saved by name. The clearing house's managers share theirs, and each firm has its own."""

import re
from dataclasses import dataclass

from django.db import transaction
from django.db.models import QuerySet

from dmsite.db import clock
from dmsite.errors import Refused, require
from dmsite.models import SavedMapping
from dmsite.records import audit
from dmsite.sheets.mapping import Mapping

MEMBERS, PEOPLE, POSITIONS, BIDS = "members", "people", "positions", "bids"
MAX_SAVED = 100
MAX_NAME_LENGTH = 80
_BID_VALUES = ("size", "cash", "price", "direction")
# The "100%" of "Price per 100%" and the "000" of "USD '000" are units. Other numbers may be a bid's.
_UNIT = re.compile(r"(?<![\d.,])(100|000)(?![\d.,])\s*%?")
# An answer about particular rows has their digest in its key, against which a price could be guessed.
_ROW_DIGEST = re.compile(r":[0-9a-f]{10}$")
_FIGURE = re.compile(r"\d[\d.,'’\s]*\d|\d\s*%|^\W*\d\W*$")


@dataclass(frozen=True, slots=True)
class SavedMappings:
    """One owner's, for one kind of file."""

    kind: str
    firm: int | None = None
    """The firm's primary key, or None for the clearing house."""

    def matching(self, signature: str) -> list[SavedMapping]:
        return list(self._all().filter(signature=signature))

    def named(self, name: str) -> Mapping:
        if "\0" in name or not (saved := self._all().filter(name=name).first()):
            raise Refused(f"No mapping of {self.kind} is saved as “{name[:MAX_NAME_LENGTH]}”.")
        return Mapping.from_json(saved.mapping)

    def storable(self, mapping: Mapping) -> Mapping:
        """Saved mappings are not encrypted, so one for bids keeps nothing that could tell a bid."""
        if self.kind != BIDS:
            return mapping
        return Mapping(
            {heading: role for heading, role in mapping.columns.items() if not _has_figure(heading)},
            {role: value for role, value in mapping.constants.items() if role not in _BID_VALUES},
            {
                key: value
                for key, value in mapping.answers.items()
                if not (
                    _ROW_DIGEST.search(key)
                    or _has_figure(key)
                    or (key.startswith("column:") and _has_figure(value))
                )
            },
        )

    @transaction.atomic
    def save(self, name: str, mapping: Mapping, signature: str, *, by: object) -> None:
        """It replaces one of the same name for the same headings."""
        name = " ".join(name.split())
        require(name, "Give the mapping a name, to save it.")
        require(
            len(name) <= MAX_NAME_LENGTH and name.isprintable(),
            f"A mapping's name is plain text of at most {MAX_NAME_LENGTH} characters.",
        )
        require(signature, "The file's headings were not found, so there is no mapping to save.")
        require(
            self._all().exclude(name=name).count() < MAX_SAVED,
            f"At most {MAX_SAVED} mappings of {self.kind} can be saved. Delete one first.",
        )
        require(
            not self._all().filter(name=name).exclude(signature=signature).exists(),
            f"“{name}” is the name of a mapping for other headings. Choose another.",
        )
        text = self.storable(mapping).to_json()
        SavedMapping.objects.update_or_create(
            firm=self.firm or 0,
            kind=self.kind,
            name=name,
            defaults={"signature": signature, "mapping": text, "saved_at": clock.now()},
        )
        self._record("mapping.saved", name, by)

    @transaction.atomic
    def delete(self, name: str, *, by: object) -> None:
        if "\0" not in name and self._all().filter(name=name).delete()[0]:
            self._record("mapping.deleted", name, by)

    def _all(self) -> QuerySet[SavedMapping]:
        return SavedMapping.objects.filter(firm=self.firm or 0, kind=self.kind)

    def _record(self, action: str, name: str, by: object) -> None:
        # Managers read the log, and what a firm calls its mapping is the firm's own.
        audit.record(action, None, by=by, kind=self.kind, name="" if self.firm else name)


def _has_figure(text: str) -> bool:
    return bool(_FIGURE.search(_UNIT.sub("", text)))
