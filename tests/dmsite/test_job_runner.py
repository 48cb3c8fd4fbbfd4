from types import SimpleNamespace

import pytest

from dmsite.runtime import job_runner
from dmsite.runtime.scheduler import Job


@pytest.mark.django_db(transaction=True)
def test_a_failing_row_waits_twice_as_long_each_time_up_to_half_a_minute(monkeypatch):
    tries = {1: [], 2: []}
    second = 0
    monkeypatch.setattr(job_runner, "time", SimpleNamespace(monotonic=lambda: second))

    def run(row):
        tries[row].append(second)
        if row == 1:
            raise ValueError

    step, ours = Job(lambda: [1, 2], run), job_runner.JobRunner()
    while second < 100:
        for row in ours.due("step", step):
            ours.run("step", step, row)
        second += 1
    assert tries == {1: [0, 1, 3, 7, 15, 31, 61, 91], 2: list(range(100))}
