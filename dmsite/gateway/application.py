"""The ASGI application. It reads each request whole on the event loop, then gives it to Django in a thread."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from pkgutil import resolve_name

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.db import connections
from django.http import HttpResponse

from dmsite.conf import limits
from dmsite.db import clock, keepalive, pool
from dmsite.documents import chart_process
from dmsite.gateway import protocol
from dmsite.gateway.arrivals import Arrival
from dmsite.gateway.intake import Intake
from dmsite.gateway.progress import Progress
from dmsite.gateway.queues import STRANGERS, Held, Memory, Turns
from dmsite.gateway.requests import Answer, Message, Receive, Request, Send
from dmsite.gateway.senders import Senders
from dmsite.web import error_views, health, metrics

log = logging.getLogger(__name__)
PAGE_THREADS, SUBMISSION_THREADS, LOOKUP_THREADS = 8, 8, 2
_MB = 2**20
_LARGE_SUBMISSION_BYTES = _MB // 4
_LARGEST_REQUEST_BYTES = limits.UPLOAD_BYTES + limits.BODY_BYTES
# What a request costs beside its body, so that the bound on memory also bounds their number.
_OVERHEAD_BYTES = 32 * 1024
_SILENCE_SECONDS = 60
_LOOKUP_SECONDS = 3
_HEALTH_SECONDS = 8
_RETRY_SECONDS = 0.5
# The API answers with a receipt, and the portal leads to one.
_STORED = {"PUT": 200, "POST": 302}
_TOO_MANY = "Too many of your firm's requests are waiting. Send this again once they are answered."


class _TurnedAway(Exception):
    """The request's body was not kept, and this view answers it."""

    def __init__(self, view: Callable[[WSGIRequest], HttpResponse]) -> None:
        self.view = view


class Gateway:
    """Made before the fork. Its threads and its state begin, in each web process."""

    def __init__(self, site: WSGIHandler) -> None:
        self._site = site

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._live(receive, send)
        elif scope["type"] == "http" and (answer := await self._answer(request := Request(scope), receive)):
            self._count(request, answer.status)
            await answer.send(send)

    def _count(self, request: Request, status: int) -> None:
        seconds, method = time.monotonic() - request.arrival.monotonic, request.method
        metrics.count_request(request.visit, method, status, seconds)
        if self._intake.takes_bids(method, request.path) and self._intake.is_submission(method, request.body):
            metrics.count_submission(request.visit, status, seconds, is_stored=status == _STORED[method])

    async def _live(self, receive: Receive, send: Send) -> None:
        await receive()
        self._start()
        # A process is on record before it takes a bid, unless the database is away.
        await asyncio.wait([asyncio.create_task(self._progress.report())], timeout=10)
        reporting = asyncio.create_task(self._progress.keep_reporting())
        threading.Thread(target=_warm_up, daemon=True).start()
        await send({"type": "lifespan.startup.complete"})
        await receive()
        reporting.cancel()
        await asyncio.wait([asyncio.create_task(self._progress.report(is_stopping=True))], timeout=2)
        await send({"type": "lifespan.shutdown.complete"})

    def _start(self) -> None:
        # One more for large submissions, and one for the reports of progress.
        pool.enable(PAGE_THREADS + SUBMISSION_THREADS + LOOKUP_THREADS + 2)
        chart_process.enable()
        self._intake: Intake = resolve_name(settings.INTAKE)()
        self._progress = Progress(self._intake)
        self._page_threads = ThreadPoolExecutor(PAGE_THREADS, "page")
        self._submission_threads = ThreadPoolExecutor(SUBMISSION_THREADS, "bid", keepalive.exempt_this_thread)
        # Python runs one thread at a time, so several large bodies at once would slow every other request.
        self._large_thread = ThreadPoolExecutor(1, "large", keepalive.exempt_this_thread)
        self._lookup_threads = ThreadPoolExecutor(LOOKUP_THREADS, "lookup")
        # This one never waits for the database, so it can say that the database is not answering.
        self._error_thread = ThreadPoolExecutor(1, "error")
        self._senders = Senders(self._intake, self._lookup_threads)
        self._bid_memory = Memory(limits.WAITING_BYTES, limits.WAITING_BYTES_PER_FIRM)
        self._page_memory = Memory(4 * _LARGEST_REQUEST_BYTES, 2 * _LARGEST_REQUEST_BYTES)
        self._submission_turns, self._page_turns = Turns(1), Turns(PAGE_THREADS // 2)

    async def _answer(self, request: Request, receive: Receive) -> Answer | None:
        if request.path in health.PATHS:
            return await self._answer_health(request)
        takes_bids = self._intake.takes_bids(request.method, request.path)
        if (
            "x-can-wait" in request.headers
            and not takes_bids
            and len(self._progress.held) > SUBMISSION_THREADS
        ):
            # On a 204, htmx leaves the page as it is and goes on polling.
            return Answer(204, [("Cache-Control", "no-store")])
        memory, held = self._bid_memory if takes_bids else self._page_memory, Held()
        try:
            if not await self._read(request, receive, memory, held, takes_bids=takes_bids):
                return None
            if takes_bids and self._intake.is_submission(request.method, request.body):
                return await self._answer_submission(request)
            sender = await self._senders.find(request.credential, _LOOKUP_SECONDS)
            async with self._page_turns.turn(sender or STRANGERS):
                return await self._run(self._page_threads, request)
        except _TurnedAway as refusal:
            return await self._run_view(request, refusal.view)
        finally:
            memory.release(held)

    async def _read(
        self, request: Request, receive: Receive, memory: Memory, held: Held, *, takes_bids: bool
    ) -> bool:
        """Whether the body arrived whole. Only a lack of memory makes this wait for anything but the client."""
        most = limits.BODY_BYTES if takes_bids else _LARGEST_REQUEST_BYTES
        chunks, size, more = [], 0, True
        while more:
            try:
                async with asyncio.timeout(_SILENCE_SECONDS):
                    message = await receive()
            except TimeoutError:
                raise _TurnedAway(error_views.timed_out) from None
            if message["type"] != "http.request":
                return False
            chunk, more = message.get("body", b""), message.get("more_body", False)
            request.arrival = self._arrival(request)
            # A little over the limit is kept, so that the view refuses it in its own words.
            if size <= most:
                chunks.append(chunk)
                size += len(chunk)
                await self._hold(request, memory, held, size + _OVERHEAD_BYTES, takes_bids=takes_bids)
        if size > _LARGEST_REQUEST_BYTES:
            raise _TurnedAway(partial(error_views.bad_request, exception=RequestDataTooBig()))
        request.body = b"".join(chunks)
        return True

    def _arrival(self, request: Request) -> Arrival:
        received = protocol.last_received(request.scope.get("client"), request.scope.get("server"))
        return Arrival(received, request.arrival.id, clock.known_moment_of(received))

    async def _hold(
        self, request: Request, memory: Memory, held: Held, size: int, *, takes_bids: bool
    ) -> None:
        sender: str | None = self._senders.known(request.credential)
        if memory.hold(held, sender or STRANGERS, size):
            return
        if not sender:
            # Strangers have used up their share, but this may be a firm's first request to this process.
            self._progress.held[request.arrival.id] = request.arrival.monotonic
            try:
                sender = await self._senders.find(request.credential, _LOOKUP_SECONDS)
            finally:
                del self._progress.held[request.arrival.id]
            if sender and memory.hold(held, sender, size):
                return
        if sender is not None and memory.is_over_share(sender or STRANGERS, size):
            raise _TurnedAway(partial(error_views.too_many_requests, detail=_TOO_MANY))
        if takes_bids:
            self._progress.note_unanswered(request, is_known=bool(sender))
        raise _TurnedAway(error_views.unavailable)

    async def _answer_submission(self, request: Request) -> Answer:
        self._progress.held[request.arrival.id] = request.arrival.monotonic
        # The attempts are a task of their own: a thread that waits for a frozen database cannot be called back,
        # and the submission counts as held until it returns.
        attempts = asyncio.create_task(self._keep_trying(request))
        attempts.add_done_callback(lambda _: self._progress.held.pop(request.arrival.id))
        await asyncio.wait([attempts], timeout=self._seconds_left(request) + 1)
        if attempts.done() and (answer := attempts.result()):
            return answer
        if not attempts.done():
            # Its thread may never return, and the managers must still be shown this firm.
            self._note_unanswered(request)
        return await self._run_view(request, error_views.unavailable)

    def _note_unanswered(self, request: Request) -> None:
        self._progress.note_unanswered(request, is_known=bool(self._senders.known(request.credential)))

    def _seconds_left(self, request: Request) -> float:
        return request.arrival.monotonic + float(settings.WAIT_FOR_DATABASE_SECONDS) - time.monotonic()

    async def _keep_trying(self, request: Request) -> Answer | None:
        """No answer means that the database was away all the time."""
        answer = None
        try:
            answer = await self._try_in_turn(request)
            return answer
        finally:
            if answer is None or answer.status >= 500:
                self._note_unanswered(request)

    async def _try_in_turn(self, request: Request) -> Answer | None:
        while (
            sender := await self._senders.find(request.credential, max(self._seconds_left(request), 1))
        ) is None:
            if self._seconds_left(request) <= 0:
                return None
            await asyncio.sleep(_RETRY_SECONDS)
        if not sender:
            async with self._page_turns.turn(STRANGERS):
                return await self._run(self._page_threads, request)
        if self._submission_turns.length(sender) > limits.SUBMISSIONS_WAITING:
            return await self._run_view(request, partial(error_views.too_many_requests, detail=_TOO_MANY))
        is_large = len(request.body) > _LARGE_SUBMISSION_BYTES
        request.will_retry = True
        async with self._submission_turns.turn(sender):
            while True:
                answer = await self._run(
                    self._large_thread if is_large else self._submission_threads, request
                )
                if answer.status == _STORED[request.method]:
                    self._intake.gaps.note_working()
                if answer.status != 503:
                    return answer
                if request.will_retry:
                    # The next attempt checks its connection first, so there is no reason to wait.
                    request.will_retry = False
                    continue
                if self._seconds_left(request) <= 0:
                    return None
                await asyncio.sleep(_RETRY_SECONDS)

    async def _answer_health(self, request: Request) -> Answer:
        try:
            async with asyncio.timeout(_HEALTH_SECONDS):
                answer = await self._run(self._lookup_threads, request)
        except TimeoutError:
            return Answer.of(health.database_down())
        # The database can be read, but this process cannot write to it.
        return (
            Answer.of(health.database_down())
            if answer.status == 200 and self._progress.is_stalled
            else answer
        )

    async def _run(self, threads: Executor, request: Request) -> Answer:
        return await asyncio.wrap_future(threads.submit(request.answer_by_site, self._site))

    async def _run_view(self, request: Request, view: Callable[[WSGIRequest], HttpResponse]) -> Answer:
        return await asyncio.wrap_future(self._error_thread.submit(request.answer_by_view, view))


def _warm_up() -> None:
    for name in settings.WARM_UPS:
        try:
            resolve_name(name)()
        except Exception:
            log.exception("A warm-up failed", extra={"facts": {"function": name}})
    connections.close_all()
