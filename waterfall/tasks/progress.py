"""What passes between long work and its task."""

from dataclasses import dataclass
from typing import TypedDict


class TaskArguments(TypedDict, total=False):
    choices: list[list[str]]
    proposal: str
    version: int
    seen: str
    reason: str
    note: str
    not_practicable: str


@dataclass(frozen=True, slots=True)
class TaskRequest:
    kind: str
    key: str
    arguments: TaskArguments


class NotReady(Exception):
    """A page needs something that a task has yet to make. The middleware starts it, and shows its progress."""

    def __init__(self, auction_id: int, request: TaskRequest, *, percent: int = 100) -> None:
        """The page can be shown once the task has reached `percent`."""
        super().__init__(request.kind)
        self.auction_id, self.request, self.percent = auction_id, request, percent


class Progress:
    """Long work reports to this. Inside a request nobody is watching, so it does nothing."""

    def step(self, text: str, percent: int) -> None:
        """Call it outside any transaction, or nobody would see it."""

    def finish(self, link: str) -> None:
        """Call it last in the work's own transaction. It raises if the work is no longer to be done."""


UNWATCHED = Progress()
