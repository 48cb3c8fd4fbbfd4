"""The file of people to invite. Needs no settings or database."""

from typing import Any

from dmsite.conf import limits
from dmsite.errors import Refused
from dmsite.numbers import DecimalMark
from dmsite.sheets.columns import Column, Kind, Layout, Record
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.reading import Reading, read
from dmsite.sheets.table_state import TableState
from dmsite.sheets.withdrawn import ask_about_struck
from members.people.addresses import read_contact

_FIRM = "(clearing)?(member|participant|firm)"
_PERSON = "(person|user|trader|contact)"
_ROLES = {
    "trader": "traders?|bidder|dealer",
    "viewer": "viewers?|readonly|viewonly",
    "manager": "managers?",
    "committee": "committee(member)?",
    "auditor": "auditors?",
}

COLUMNS = (
    Column(
        "email",
        required=True,
        label="E-mail address",
        also=f"({_PERSON}|work|business)?e?mail(address)?",
        hints=("emailadresse|adresseemail|courriel|correo(electronico)?|login",),
    ),
    Column(
        "name", also=f"(full|display|{_PERSON})name|person|user|trader", hints=("contact|nom|nombre|naam",)
    ),
    Column("first_name", also="(given|fore)name|first", hints=("vorname|prenom",)),
    Column("last_name", also="(sur|family)name|last", hints=("nachname|apellidos?",)),
    Column(
        "firm",
        Kind.ID,
        label="Firm: its id or name",
        also=f"{_FIRM}(id|code|number|no|mnemonic)",
        hints=(
            f"{_FIRM}(name)?|(company|organi[sz]ation|institution|employer|bank)(name)?|firma|mitglied",
            "mnemonic|code",
        ),
        constant=True,
    ),
    Column(
        "role",
        Kind.CHOICE,
        also="(user|access|portal)role|access(level)?|rolle",
        choices=_ROLES,
        constant=True,
    ),
)


def read_people(
    content: bytes | str, *, decimal_mark: DecimalMark | None = None, mapping: Mapping | None = None
) -> Reading:
    """A row with a firm and no role is a trader's."""
    layout = Layout(
        "people",
        COLUMNS,
        limits.PEOPLE,
        _PersonRowBuilder().build,
        lacking=_missing_columns,
        sheet_names="people|persons|users|traders",
        prepare=_prepare,
    )
    return read(content, layout, mapping=mapping, decimal_mark=decimal_mark)


def _missing_columns(found: set[str]) -> list[str]:
    """Without a role everyone is a trader, who needs a firm."""
    return [] if found & {"firm", "role"} else ["There is no column headed “firm”."]


def _prepare(draft: TableState) -> None:
    # The reader itself asks only where a table has figures.
    ask_about_struck(draft)


class _PersonRowBuilder:
    def __init__(self) -> None:
        self.rows_by_email: dict[str, int] = {}

    def build(self, record: Record) -> dict[str, Any]:
        texts = record.texts
        firm, role = texts.get("firm"), texts.get("role", "trader")
        if record.errors:
            return {}
        if role in ("trader", "viewer") and not firm:
            record.refuse("firm", "A trader or viewer belongs to a firm. Give its id or name.")
        elif role in ("manager", "auditor") and firm:
            record.refuse("role", f"The role “{role}” is the clearing house's, so it goes with no firm.")
        # Beside a first name, "Name" is the surname in much of Europe.
        first, last, name = (texts.get(part, "") for part in ("first_name", "last_name", "name"))
        if not name or (first and first not in name):
            name = f"{first} {last or name}".strip()
        try:
            contact = read_contact(texts["email"], name)
        except Refused as refusal:
            record.refuse("email", str(refusal))
            return {}
        if (earlier := self.rows_by_email.setdefault(contact.email, record.number)) != record.number:
            record.refuse("email", f"“{contact.email}” is in row {earlier} too. List each person once.")
        return {"email": contact.email, "name": contact.name, "role": role} | ({"firm": firm} if firm else {})
