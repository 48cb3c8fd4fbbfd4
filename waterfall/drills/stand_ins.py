"""Users created for one drill. They cannot sign in, and their tokens work only for that drill."""

from collections.abc import Sequence

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX

from auctions.models import Default, Party, Undertaking
from dmsite.db import clock
from members.models import Role, User

NO_COMMITTEE = "This step of the drill runs by itself."


def create_manager(default: Default, name: str) -> User:
    user = _stand_in(default, name.lower(), f"{name} (stand-in)", Role.MANAGER)
    user.save()
    return user


def create_traders(default: Default, parties: Sequence[Party], name: str) -> list[User]:
    """One for each party, in their order, with the confidentiality undertaking already given."""
    users = User.objects.bulk_create(
        _stand_in(default, f"{name.lower()}-{party.pk}", f"{name} for {party.name}", Role.TRADER, party.code)
        for party in parties
    )
    now = clock.now()
    Undertaking.objects.bulk_create(
        Undertaking(default=default, person=user, inside_information=True, at=now) for user in users
    )
    return users


def _stand_in(default: Default, mailbox: str, name: str, role: Role, party: str = "") -> User:
    return User(
        email=f"{mailbox}@drill-{default.pk}.invalid",
        name=name[:200],
        password=UNUSABLE_PASSWORD_PREFIX,
        role=role,
        drill=default.pk,
        drill_party=party,
    )
