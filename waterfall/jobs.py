"""Scheduled jobs that run after the close."""

from collections.abc import Iterable
from datetime import timedelta
from functools import partial

from django.db.models import Exists, OuterRef, Q, QuerySet

from auctions import document_store
from auctions.case import DecisionChoice, choices_in_force
from auctions.jobs import with_auction_id
from auctions.models import Auction, AuctionState
from dmsite.db import clock
from dmsite.runtime.scheduler import Job
from waterfall.cases import decrypt_statement, load_inputs
from waterfall.desk.actions import clear_lots, propose_choices
from waterfall.models import Result, StoredFigures, Task
from waterfall.reports.documents import find_document, release_documents
from waterfall.reports.release_data import ReleaseData
from waterfall.results.actions import figures
from waterfall.results.actions.release import release
from waterfall.tasks.actions import start_task
from waterfall.tasks.progress import Progress, TaskArguments, TaskRequest
from waterfall.tasks.runner import run_task
from waterfall.tasks.sizes import has_large_case

# Limits the scheduler's work to recent results. Older documents are rendered on request.
RENDER_WINDOW = timedelta(days=3)
KEEP_FIGURES = timedelta(days=1)
RETRY_CLEARING = timedelta(minutes=5)
TaskKind = Task.Kind


def _due_to_clear() -> Iterable[int]:
    in_hand = Q(stage=Task.Stage.WORKING) | Q(asked_at__gte=clock.now() - RETRY_CLEARING)
    tasks = Task.objects.filter(in_hand, auction=OuterRef("pk"), kind=TaskKind.CLEARING)
    closed = Auction.objects.filter(~Exists(tasks), state=AuctionState.CLOSED, clearing=None)
    return closed.values_list("pk", flat=True)


def _clear(auction: Auction) -> None:
    """A large auction would hold up the quick jobs, and so the next auction's close."""
    if has_large_case(auction):
        start_task(auction, TaskRequest(TaskKind.CLEARING, "", {}))
    else:
        clear_lots(auction)


def _due_tasks(*kinds: str) -> Iterable[int]:
    return Task.objects.filter(stage=Task.Stage.WORKING, kind__in=kinds).values_list("pk", flat=True)


def _choices(arguments: TaskArguments) -> frozenset[DecisionChoice]:
    return frozenset(DecisionChoice(*row) for row in arguments["choices"])


def _decide(task: Task, arguments: TaskArguments, progress: Progress) -> None:
    assert task.by is not None
    if task.kind == TaskKind.RELEASE:
        proposal = task.auction.proposals.defer("sealed").get(pk=arguments["proposal"])
        release(proposal, by=task.by, progress=progress)
        return
    typed = {name: arguments[name] for name in ("seen", "reason", "note", "not_practicable")}
    propose_choices(task.auction, _choices(arguments), by=task.by, progress=progress, **typed)


def _work_out(task: Task, arguments: TaskArguments, progress: Progress) -> None:
    auction = task.auction
    if "proposal" in arguments:
        case = auction.proposals.get(pk=arguments["proposal"]).decrypt_content(auction)["case"]
        figures.store_proposed(auction, case, task.key, progress)
    elif "version" in arguments:
        statement = decrypt_statement(auction.results.get(version=arguments["version"]))
        figures.store_released(auction, statement.case, task.key, progress)
    else:
        choices = _choices(arguments) if "choices" in arguments else choices_in_force(auction)
        figures.store_what_if(
            load_inputs(auction), choices, progress, records_clearing=task.kind == TaskKind.CLEARING
        )


def _make_file(task: Task, arguments: TaskArguments, progress: Progress) -> None:
    released = ReleaseData(task.auction.results.get(version=arguments["version"]))
    document = find_document(released, task.key)
    progress.step(document.title, 0)
    document_store.get_or_render(document)


def _old_figures() -> QuerySet[StoredFigures]:
    return StoredFigures.objects.filter(at__lt=clock.now() - KEEP_FIGURES)


def _auctions_with_old_figures() -> Iterable[int]:
    return set(_old_figures().values_list("auction", flat=True))


def _delete_old_figures(auction_id: int) -> None:
    _old_figures().filter(auction=auction_id).delete()


def _due_to_render() -> Iterable[int]:
    """Recent results with unrendered documents, identified by their audit log numbers."""
    recent = Result.objects.filter(released_at__gte=clock.now() - RENDER_WINDOW).select_related("auction")
    return [
        row.log_number
        for row in recent.defer("sealed")
        if document_store.unrendered(row.auction, release_documents(ReleaseData(row)))
    ]


def _render(log_number: int) -> None:
    released = ReleaseData(Result.objects.get(log_number=log_number))
    document_store.render_batch(released.auction, release_documents(released))


CLEAR = Job(_due_to_clear, with_auction_id(_clear))
# Each has a queue of its own, so that no release waits for a what-if, and neither for a file.
DECIDE = Job(
    partial(_due_tasks, TaskKind.PROPOSAL, TaskKind.RELEASE),
    partial(run_task, work=_decide),
    slow=True,
    is_awaited=True,
)
WORK_OUT = Job(
    partial(_due_tasks, TaskKind.CLEARING, TaskKind.FIGURES),
    partial(run_task, work=_work_out),
    slow=True,
    is_awaited=True,
)
MAKE_FILE = Job(partial(_due_tasks, TaskKind.DOCUMENT), partial(run_task, work=_make_file), slow=True)
DELETE_OLD_FIGURES = Job(_auctions_with_old_figures, _delete_old_figures)
RENDER = Job(_due_to_render, _render, slow=True)
