"""`python -m tests.fuzz TARGET SECONDS` fuzzes one target for that much CPU time. See docs/testing.md."""

import os
import sys
import time
import traceback
from pathlib import Path
from random import Random
from zipfile import BadZipFile

import atheris

with atheris.instrument_imports(include=["auctions", "dmsite", "members", "waterfall"]):
    from tests.fuzz.targets import TARGETS

_MAX_BYTES = 65_536
_SLOW_SECONDS = 5


class Run:
    """Goes on after a finding, and keeps one input for each line that raised."""

    def __init__(self, name, seconds):
        self.name, self.target, self.folder = name, TARGETS[name], Path(".fuzz", name)
        self.ends_at = time.process_time() + seconds
        self.executions, self.findings = 0, set()

    def start(self):
        corpus = self.folder / "corpus"
        corpus.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(self.target.seeds):
            (corpus / f"seed-{number}").write_bytes(seed)
        options = [
            f"-max_len={_MAX_BYTES}",
            "-timeout=60",
            "-verbosity=0",
            f"-artifact_prefix={self.folder}/",
        ]
        atheris.Setup([sys.argv[0], str(corpus), *options], self.execute, custom_mutator=self.mutate)
        atheris.Fuzz()

    def mutate(self, content, max_size, seed):
        try:
            mutated = self.target.mutate(
                content, Random(seed), lambda part: atheris.Mutate(part, len(part) + 32)
            )
        except BadZipFile:  # libFuzzer also starts from an empty input.
            return content
        return mutated if len(mutated) <= max_size else content

    def execute(self, content):
        self.executions += 1
        began = time.process_time()
        try:
            self.target.check(content)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            label = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
            self.keep(label, content, traceback.format_exc())
        if time.process_time() - began > _SLOW_SECONDS:
            self.keep("slow", content, f"It took over {_SLOW_SECONDS} seconds.")
        if time.process_time() > self.ends_at:
            print(f"{self.name}: {self.executions:,} executions, {len(self.findings)} findings", flush=True)
            # libFuzzer's own limit counts wall time, and it takes SystemExit for a crash.
            os._exit(1 if self.findings else 0)

    def keep(self, label, content, details):
        if label not in self.findings:
            self.findings.add(label)
            (self.folder / label).write_bytes(content)
            print(f"Finding: {self.folder / label}\n{details}", flush=True)


Run(sys.argv[1], float(sys.argv[2])).start()
