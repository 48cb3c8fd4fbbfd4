"""Runs a task. One that a dead worker left is still working, so the scheduler finds it and starts it again."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet

from auctions.notices.actions import notify_staff
from auctions.notices.kinds import NoticeKind
from auctions.permissions import require_manager
from dmsite.db import clock
from dmsite.errors import Conflict, Refused
from members.models import Role, User
from waterfall.models import Task
from waterfall.tasks.actions import arguments_of
from waterfall.tasks.progress import Progress, TaskArguments

Work = Callable[[Task, TaskArguments, Progress], object]

MAX_ATTEMPTS = 3
LAPSES_AFTER = timedelta(minutes=15)
"""A manager who asked that long ago may have given up, and would not expect it to happen now."""


@dataclass(frozen=True)
class _TaskProgress(Progress):
    task: Task

    def step(self, text: str, percent: int) -> None:
        _working(self.task).update(step=text, percent=percent)

    def finish(self, link: str) -> None:
        task = self.task
        _require_still_wanted(task)
        if not _working(task).update(stage=Task.Stage.DONE, percent=100, link=link):
            raise Conflict("That has already ended.")
        if task.by and task.kind == Task.Kind.RELEASE:
            text = f"{task.by.name} released the result of {task.auction}, and every firm has been told."
            message = NoticeKind.RELEASE_DONE.message(text)
            notify_staff(Role.MANAGER, message, default=task.auction.default, link=link)


def run_task(task_id: int, work: Work) -> None:
    working = Task.objects.filter(pk=task_id, stage=Task.Stage.WORKING)
    if not (task := working.select_related("auction__default", "by").first()):
        return
    try:
        _require_still_wanted(task)
        if task.attempts >= MAX_ATTEMPTS:
            raise Refused(f"The work was interrupted {MAX_ATTEMPTS} times. The server's log may say why.")
        # Counted first, so that work which kills its process is not tried for ever.
        working.update(attempts=task.attempts + 1, step="", percent=0)
        with _without_garbage_collection():
            work(task, arguments_of(task), _TaskProgress(task))
    except (Refused, PermissionDenied) as refusal:
        _fail(task, refusal)
    else:
        working.update(stage=Task.Stage.DONE, percent=100)


def _require_still_wanted(task: Task) -> None:
    if task.by is None:
        return
    try:
        require_manager(User.objects.get(pk=task.by.pk), task.auction.default_id)
    except PermissionDenied:
        raise Refused(f"{task.by.name} is no longer a manager.") from None
    if clock.now() - task.asked_at > LAPSES_AFTER:
        raise Refused(f"It was not done within {LAPSES_AFTER.seconds // 60} minutes, so it has lapsed.")


@transaction.atomic
def _fail(task: Task, refusal: Refused | PermissionDenied) -> None:
    error = (
        " ".join(each.message for each in refusal.errors) if isinstance(refusal, Refused) else str(refusal)
    )
    if _working(task).update(stage=Task.Stage.FAILED, error=error) and task.by:
        asked = (
            f"{task.by.name} asked for the {task.kind} of the result of {task.auction}. Nothing was changed."
        )
        message = NoticeKind.TASK_FAILED.message(asked, error, what=task.kind)
        notify_staff(Role.MANAGER, message, default=task.auction.default, link=task.get_absolute_url())


def _working(task: Task) -> QuerySet[Task]:
    return Task.objects.filter(pk=task.pk, stage=Task.Stage.WORKING)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A case is millions of objects with no cycles, and each pass of the collector would walk them all."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
