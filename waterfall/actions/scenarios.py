"""Keeping a what-if, so that every manager can compare it with others. Only between close and release."""

from collections.abc import Collection

from django.db import transaction

from auctions import gates
from auctions.actions.locks import begin
from auctions.case import Choice
from auctions.models import Auction
from dmsite import audit
from dmsite.faults import Conflict, require
from members.models import User
from waterfall.models import Scenario
from waterfall.queries.scenarios import saved_scenarios

MOST_SCENARIOS = 20


@transaction.atomic
def save_scenario(auction: Auction, choices: Collection[Choice], *, by: User, name: str) -> Scenario:
    now = begin(auction, gates.decide, by=by)
    names = [saved.name.casefold() for saved in saved_scenarios(auction)]
    require(name, "Give it a name.", "name")
    require(name.casefold() not in names, "Another scenario has that name.", "name")
    require(len(names) < MOST_SCENARIOS, f"An auction keeps {MOST_SCENARIOS} scenarios. Remove one first.")
    scenario = Scenario(auction=auction, by=by, at=now)
    scenario.put(auction, {"name": name, "choices": [list(choice) for choice in sorted(choices)]})
    scenario.save(force_insert=True)
    audit.record("scenario.saved", auction, by=by, scenario=scenario.id)
    return scenario


@transaction.atomic
def remove_scenario(scenario: Scenario, *, by: User) -> None:
    begin(scenario.auction, gates.decide, by=by)
    removed, _ = Scenario.objects.filter(pk=scenario.pk).delete()
    if not removed:
        raise Conflict("That scenario has already been removed.")
    audit.record("scenario.removed", scenario.auction, by=by, scenario=scenario.id)
