"""Confidentiality [2.7], and the record of who saw what [ICEU 7.7]."""

from django.db import transaction

from auctions.models import Default, Party, Undertaking, Viewing
from dmsite.db import clock
from dmsite.errors import FieldError, raise_if_errors
from dmsite.records import audit
from members.models import User


@transaction.atomic
def give_undertaking(
    default: Default, *, by: User, confidentiality: bool, inside_information: bool = False
) -> None:
    given = {
        "confidentiality": confidentiality,
        "inside_information": inside_information or not default.rulebook.insider_list,
    }
    raise_if_errors(
        FieldError("You must accept this to see the lots.", name)
        for name, accepted in given.items()
        if not accepted
    )
    terms = {"inside_information": inside_information, "at": clock.now()}
    _, is_new = Undertaking.objects.get_or_create(default=default, person=by, defaults=terms)
    if is_new:
        audit.record("undertaking.given", default, by=by, inside_information=inside_information)


def record_viewing(party: Party, *, by: User, what: str) -> None:
    if party.auction.rulebook.insider_list and not party.viewings.filter(person=by, what=what).exists():
        Viewing.objects.bulk_create(
            [Viewing(party=party, person=by, what=what, at=clock.now())], ignore_conflicts=True
        )


def record_viewings(seen: list[tuple[Party, str]], *, by: User) -> None:
    """As `record_viewing`, for many things in one query."""
    if listed := [(party, what) for party, what in seen if party.auction.rulebook.insider_list]:
        now = clock.now()
        Viewing.objects.bulk_create(
            [Viewing(party=party, person=by, what=what, at=now) for party, what in listed],
            ignore_conflicts=True,
        )
