"""A running product that scenarios share, with the means to hold it still at a chosen point."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from xmlrpc.client import ServerProxy

import psutil
import psycopg

from tests.failures.client import LiveAuction
from tests.stack.harness import Stack
from tests.stack.processes import free_port, is_alive

# Every action writes to the audit log once it has taken its other locks and read the clock.
AUDIT_LOG = "SELECT pg_advisory_xact_lock(1)"
_WAITING = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"


class FailureSite(Stack):
    def __init__(self, mode, settings="settings", smtp_server=None, **variables):
        mail = {"EMAIL_URL": smtp_server.url} if smtp_server else {}
        super().__init__(
            mode,
            DJANGO_SETTINGS_MODULE=f"tests.failures.{settings}",
            DMS_LOG_LEVEL="INFO",
            DMS_METRICS_TOKEN="scrape",
            **mail,
            **variables,
        )
        self.smtp_server = smtp_server
        self._port, self._ahead = free_port(), 0
        serve = f"from tests.failures.helpers import serve; serve({self._port})"
        self._backstage = self.part("shell", "--no-imports", "-c", serve, ready="Backstage is ready")

    def start(self):
        self.copy_template()
        if not self._backstage.running:
            self._backstage.start(wait=False)
        super().start()
        self._backstage.wait_until_ready()
        return self

    def do(self, action, *arguments):
        """Call one of `Backstage`'s methods. A refusal comes back as text, and any other error is raised."""
        with ServerProxy(f"http://127.0.0.1:{self._port}", allow_none=True) as backstage:
            return getattr(backstage, action)(*arguments)

    def open_auctions(self, count, *, rulebook="icc-2023", customer_of=None, more_firms=0, **limits):
        house = self.do("new_house", count, rulebook, customer_of, more_firms, limits)
        scenes = [
            LiveAuction(self, auction, house["default"], house["people"]) for auction in house["auctions"]
        ]
        self.move_clock_to(scenes[-1].opens_at)
        # This also ends what earlier scenarios left running, so that it cannot join a queue for a lock.
        self.run_scheduler()
        return scenes

    def run_scheduler(self):
        """Until every close that has passed is recorded or held, which waits for the web processes' reports."""
        self.wait_until(lambda: self.do("scheduler") == 0, "the closes to be recorded")

    @property
    def ahead(self):
        return timedelta(seconds=self._ahead)

    def open_auction(self, **options):
        return self.open_auctions(1, **options)[0]

    def now(self):
        real = self.sql("SELECT clock_timestamp()")[0][0] if self.database else datetime.now(UTC)
        return real + timedelta(seconds=self._ahead)

    def move_clock_to(self, moment):
        self._ahead += max(0, (moment - self.now()).total_seconds())
        self._set("seconds-ahead", self._ahead)

    @contextmanager
    def database_clock_ahead(self, seconds):
        """Unlike `move_clock_to`, this is a fault: the hosts' clocks do not follow."""
        self._set("clock-step", seconds)
        try:
            yield
        finally:
            self._set("clock-step", 0)

    def _set(self, control, value):
        (draft := self.home / "draft").write_text(str(value))
        draft.rename(self.home / control)

    @contextmanager
    def stalling_at(self, subject):
        """Ends once a process has stopped for good, in the transaction that sends a notice with this subject."""
        self._set("stall-at", subject)
        yield
        self.wait_until(lambda: not (self.home / "stall-at").exists(), "a process to stall")

    @contextmanager
    def holding(self, lock=AUDIT_LOG):
        """Gives a way to start a call in a thread, which returns once the call is waiting for some lock."""
        with ThreadPoolExecutor(32) as threads, closing(psycopg.connect(self.database.url)) as holder:
            holder.execute(lock)

            def queue(call, *arguments, **options):
                waiting, future = self.waiting(), threads.submit(call, *arguments, **options)
                self.wait_until(lambda: future.done() or self.waiting() > waiting, "the call to be held up")
                return future

            yield queue

    def waiting(self):
        """Those that wait for a lock in the database, and the submissions behind them in a web process."""
        return self.sql(f"SELECT count(*) {_WAITING}")[0][0] + len(list(self.home.glob("queued-*")))

    def drop_waiting_connections(self):
        self.sql(f"SELECT pg_terminate_backend(pid) {_WAITING}")

    def at_once(self, *calls):
        """The calls' results. On PostgreSQL, all of them are under way before any can finish."""
        if self.database:
            with self.holding() as queue:
                futures = [queue(call) for call in calls]
        else:
            with ThreadPoolExecutor(len(calls)) as threads:
                futures = [threads.submit(call) for call in calls]
        return [future.result() for future in futures]

    @property
    def scheduler_process(self):
        return self.worker or self.server

    def crash(self, part):
        """SIGKILL the part and all its processes, so that none can finish what it is doing."""
        family = part.descendants()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        psutil.Process(part.pid).kill()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.wait_until(lambda: not part.running and not any(map(is_alive, family)), "the processes to end")
        for mark in self.home.glob("queued-*") if part is self.server else ():
            mark.unlink()

    def wait_for_the_mail(self):
        self.wait_until(lambda: not self.sql("SELECT 1 FROM dmsite_mail WHERE sent_at IS NULL"), "the mail")

    def verify(self):
        said = self.do("verify")
        assert said.startswith("All is in order"), said
