"""Leaving work to the scheduler."""

from auctions.models import Auction
from dmsite.db import clock
from members.models import User
from waterfall.models import Task
from waterfall.tasks.progress import TaskArguments, TaskRequest


def start_task(auction: Auction, request: TaskRequest, *, by: User | None = None) -> Task:
    """The task that is doing this work already, or else a new one."""
    new = Task(by=by, asked_at=clock.now())
    new.sealed = auction.cipher.encrypt(request.arguments, new.label)
    fields = {name: getattr(new, name) for name in ("ticket", "sealed", "by", "asked_at")}
    working = {"kind": request.kind, "key": request.key, "stage": Task.Stage.WORKING}
    return auction.tasks.get_or_create(**working, defaults=fields)[0]


def arguments_of(task: Task) -> TaskArguments:
    arguments: TaskArguments = task.auction.cipher.decrypt(task.sealed, task.label)
    return arguments
