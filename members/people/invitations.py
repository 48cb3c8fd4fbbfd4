"""The people in a file, set against those who have access or an invitation already."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dmsite.errors import FieldError, Refused, require
from dmsite.records import canonical
from dmsite.sheets.reading import Reading
from members.models import AccessChange, Firm, Role, User
from members.people import queries
from members.people.addresses import Contact, read_contact


@dataclass(frozen=True, slots=True)
class Invitee:
    row: int
    name: str
    email: str
    role: str
    firm: Firm | None
    """For a committee member, the firm that lends them. A member that the same file adds is still unsaved."""
    firm_name: str
    was_removed: bool

    @property
    def role_label(self) -> str:
        return str(Role(self.role).label)


@dataclass(frozen=True)
class InvitationPlan:
    invited: list[Invitee] = field(default_factory=list)
    already: int = 0
    """How many have that very access, or an open invitation to it."""
    errors: list[FieldError] = field(default_factory=list)

    @property
    def digest(self) -> str:
        return canonical.digest(
            [[each.name, each.email, each.role, each.firm and each.firm.code] for each in self.invited]
        )


def plan_people(reading: Reading) -> InvitationPlan:
    planner, register = _Planner(), _FirmFinder(Firm.objects.all())
    planner.errors += reading.errors
    for number, row in zip(reading.row_numbers, reading.rows, strict=True):
        try:
            firm = register.find(row["firm"]) if "firm" in row else None
            planner.add(
                number, Contact(row["name"], row["email"]), row["role"], firm, firm.name if firm else ""
            )
        except Refused as refusal:
            planner.errors.append(FieldError(str(refusal), f"Row {number}"))
    return planner.plan()


def plan_traders(reading: Reading, firms: Mapping[int, Firm]) -> InvitationPlan:
    """From a file of members, whose `firms` go by their rows. Its errors leave out only those people."""
    rows = [
        (number, row)
        for number, row in zip(reading.row_numbers, reading.rows, strict=True)
        if "traders" in row
    ]
    if not rows:
        return InvitationPlan()
    planner = _Planner()
    for number, row in rows:
        for trader in row["traders"]:
            try:
                require(trader["email"], f"“{trader['name']}” has no e-mail address.")
                contact = read_contact(trader["email"], trader["name"])
                # The file of members is loaded again and again, and may still name someone who has gone.
                require(
                    not planner.was_removed(contact.email),
                    f"{contact.email} was removed. To let them back in, invite them on the People page.",
                )
                planner.add(number, contact, Role.TRADER, firms[number], row["name"])
            except Refused as refusal:
                planner.errors.append(FieldError(str(refusal), f"Row {number}"))
    return planner.plan()


class _FirmFinder:
    def __init__(self, firms: Iterable[Firm]) -> None:
        self.by_code: dict[str, Firm] = {}
        self.by_words: dict[str, set[Firm]] = defaultdict(set)
        for firm in firms:
            self.by_code[firm.code] = firm
            for text in (firm.code, firm.name):
                self.by_words[_folded(text)].add(firm)

    def find(self, text: str) -> Firm:
        found = {self.by_code[text]} if text in self.by_code else self.by_words[_folded(text)]
        require(found, f"No firm in the register has the id or name “{text}”. Add the firm first.")
        require(len(found) == 1, f"Several firms are called “{text}”. Give the id.")
        return next(iter(found))


def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).replace("’", "'")
    return " ".join(plain.casefold().split()).rstrip(".")


class _Planner:
    def __init__(self) -> None:
        self.people = {person.email: person for person in User.objects.filter(drill=None)}
        invitations = queries.open_access_changes().filter(kind=AccessChange.Kind.INVITATION)
        self.open = {change.email: change for change in invitations}
        self.rows_by_email: dict[str, int] = {}
        self.invited: list[Invitee] = []
        self.errors: list[FieldError] = []
        self.already = 0

    def was_removed(self, email: str) -> bool:
        return email in self.people and not self.people[email].is_active and email not in self.open

    def add(self, row: int, contact: Contact, role: str, firm: Firm | None, firm_name: str) -> None:
        email = contact.email
        require(not (firm and firm.defaulted_at), f"{email} is a defaulter's, and its people have no access.")
        require(email not in self.rows_by_email, f"{email} is in row {self.rows_by_email.get(email)} too.")
        self.rows_by_email[email] = row
        person = self.people.get(email)
        if known := person if person and person.is_active else self.open.get(email):
            has = "access" if known is person else "an open invitation"
            is_same = known.role == role and (known.firm_id or known.lent_by_id or 0) == (
                firm.pk if firm else 0
            )
            require(
                is_same,
                f"{email} has {has} already, with another role or firm. Change that on the People page.",
            )
            self.already += 1
        else:
            self.invited.append(
                Invitee(row, contact.name, email, role, firm, firm_name, self.was_removed(email))
            )

    def plan(self) -> InvitationPlan:
        return InvitationPlan(self.invited, self.already, self.errors)
