"""Firms and people for tests."""

from decimal import Decimal
from itertools import count

from members.auth import sessions
from members.models import Firm, FirmKind, Role, User

PASSWORD = "a long test password"
_numbers = count(1)


def member(code, fund=20_000_000, **fields):
    fields = {"name": f"Bank {code}", "currency": "USD", "assessment": Decimal(fund)} | fields
    return Firm.objects.create(code=code, fund=Decimal(fund), **fields)


def customer(code, clearing_member):
    return Firm.objects.create(
        code=code,
        name=f"Fund {code}",
        kind=FirmKind.CUSTOMER,
        clearing_member=clearing_member,
        currency="USD",
    )


def person(role=Role.MANAGER, firm=None):
    number = next(_numbers)
    user = User(email=f"{role}{number}@test.example", name=f"{role.title()} {number}", role=role, firm=firm)
    user.set_password(PASSWORD)
    user.save()
    return user


def sign_in(client, user, fresh=True):
    """Past the second factor. Unless `fresh`, it was too long ago for pages that ask for a fresh sign-in."""
    client.force_login(user)
    session = client.session
    sessions.start_session(session, second_factor=True)
    if not fresh:
        session[sessions.SIGNED_IN_AT] -= sessions.REAUTHENTICATE_AFTER_SECONDS
    session.save()
    return client
