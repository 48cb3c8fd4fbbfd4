"""Keeps the fuzzer's targets working, without atheris."""

from random import Random

import pytest

from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_changed_samples_give_a_result_or_a_refusal(name):
    target, random = TARGETS[name], Random(1)
    seeds = random.choices(target.seeds, k=10)
    changed = [target.mutate(seed, random, lambda content: content[:-1]) for seed in seeds]
    assert changed != seeds
    for content in changed:
        target.check(content)
