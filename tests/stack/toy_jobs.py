"""Steps whose rows are files. Each says what to do: `fail`, `hang` (until that changes) or `work`."""

import os
import time
from functools import partial
from pathlib import Path

from dmsite.runtime.scheduler import Job

SETTINGS = {"DJANGO_SETTINGS_MODULE": "tests.stack.toy_settings"}
PRICE = "31415926"


class Rows:
    def __init__(self, home, kind):
        self._folder = Path(home, kind)
        self._folder.mkdir(parents=True, exist_ok=True)

    def put(self, row, order="work"):
        (draft := self._folder / "draft").write_text(order)
        draft.rename(self._folder / f"{row}.due")

    def due(self):
        return sorted(int(file.stem) for file in self._folder.glob("*.due"))

    def tries(self, row):
        """The id of the process behind each try."""
        file = self._folder / f"{row}.tries"
        return [int(pid) for pid in file.read_text().split()] if file.exists() else []

    def run(self, row):
        if not (file := self._folder / f"{row}.due").exists():
            return
        with file.with_suffix(".tries").open("a") as tries:
            print(os.getpid(), file=tries)
        while (order := file.read_text()) == "hang":
            time.sleep(0.02)
        if order == "fail":
            raise ValueError(f"A price of {PRICE}")
        file.unlink()


def _here(kind):
    return Rows(os.environ["DMS_HOME"], kind)


def _run(kind, row):
    _here(kind).run(row)


def warm_up():
    Path(os.environ["DMS_HOME"], f"{os.getpid()}.warm").touch()


QUICK = Job(lambda: _here("quick").due(), partial(_run, "quick"))
SLOW = Job(lambda: _here("slow").due(), partial(_run, "slow"), slow=True)
