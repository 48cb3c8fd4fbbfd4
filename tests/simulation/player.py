"""Plays from a seed: random moves by anyone, then on until every default is concluded, with checks after each."""

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import connection

from auctions.models import MissedSubmission
from dmsite.errors import Refused
from dmsite.models import AuditEntry
from dmsite.records import audit
from dmsite.runtime import scheduler
from tests.simulation.world import TICK, NothingToActOn
from waterfall.verification.verify import verify

LONGEST_ENDING = 600


def all_rows():
    """Every table of the product's, but for the audit log and the record of late submissions."""
    ours = [model for app in ("members", "auctions", "waterfall") for model in apps.all_models[app].values()]
    ours.remove(MissedSubmission)
    with connection.cursor() as cursor:
        return {
            table: cursor.execute(f"SELECT * FROM {table} ORDER BY 1").fetchall()
            for table in (model._meta.db_table for model in ours)
        }


class Player:
    """`weights` are of the random moves, and `next_move` takes things forward. It gives None at the end."""

    def __init__(self, world, *, weights, next_move, checks):
        self.world, self.story = world, []
        self._weights, self._next_move, self._checks = weights, next_move, checks
        self._rows, self._head = all_rows(), audit.AuditHead()
        self._new_entries()

    def play_at_random(self, moves, *, percent_forward):
        w = self.world
        while len(self.story) < moves:
            if w.chance(percent_forward) and (move := self._next_move(w)):
                self._play(move)
            else:
                self._play(w.dice.choices(list(self._weights), list(self._weights.values()))[0])

    def play_to_the_end(self):
        """Whatever has happened, the clearing house must be able to finish, with a record that verifies."""
        w = self.world
        for _ in range(LONGEST_ENDING):
            if not (move := self._next_move(w, ending=True)):
                connection.check_constraints()
                assert verify().receipts == len(w.model.receipts)
                return
            self._play(move)
        raise AssertionError("A default cannot be concluded")

    def _play(self, move):
        """A move gives who may make it (None for the clock and the scheduler), and the act itself."""
        w = self.world
        w.now += TICK
        try:
            entitled, act = move(w)
        except NothingToActOn:
            return
        by = entitled and w.pick(w.people if w.chance(12) else entitled)
        is_entitled = not by or (by in entitled and by.is_active)
        name = getattr(move, "func", move).__name__
        self.story.append(f"{w.now} {by}: {name} {getattr(act, 'args', '')} {getattr(act, 'keywords', '')}")
        try:
            act(by=by)
        except (Refused, PermissionDenied) as refusal:
            self.story[-1] += f"\n    refused: {refusal}"
            self._check_refusal(refusal, is_entitled)
        else:
            assert is_entitled, "Someone did what is not theirs to do"
            w.reached[name] += 1
        if w.scheduler_runs:
            scheduler.run_due_jobs()
        self._check()

    def _check_refusal(self, refusal, is_entitled):
        assert isinstance(refusal, PermissionDenied) != is_entitled
        assert all_rows() == self._rows, "A refused action changed something"
        assert self._new_entries() in ([], ["submission.refused"])
        self.world.reached["refusal" if is_entitled else "denial"] += 1

    def _check(self):
        entries, rows = self._new_entries(), all_rows()
        if rows != self._rows:
            assert entries, "Something changed, and the audit log does not say so"
            for check in self._checks:
                check(self.world)
        self._rows = rows

    def _new_entries(self):
        """Their actions, once each has been found to carry the chain on."""
        entries = list(AuditEntry.objects.filter(number__gt=self._head.number))
        for entry in entries:
            assert (entry.number, entry.hash) == (
                self._head.number + 1,
                audit.entry_hash(entry, self._head.hash),
            )
            self._head = audit.AuditHead(entry.number, entry.hash)
        return [entry.action for entry in entries]
