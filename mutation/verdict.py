"""Whether the tests kill one mutant."""

from pathlib import Path
from typing import Literal, NamedTuple

from mutation import running, scratch
from mutation.mutants import Mutant
from mutation.selection import Records, Test

_FIRST_ROUND = 12
"""Most mutants die of their first few tests, which need only a few files to be collected."""


class Verdict(NamedTuple):
    outcome: Literal["killed", "survived", "undecided"]
    reason: str


def judge(mutant: Mutant, clean: Path, records: Records, budget_s: float) -> Verdict:
    """Run the likeliest tests, as many as usually take `budget_s` of CPU time, on a mutant.

    A failure is a kill only if the same tests, in the same order, then pass on the `clean` copy.
    """
    mutated = clean.with_name("mutated")
    scratch.plant(mutant, clean, mutated, keep_kernels=bool(records.covering(mutant)))
    likeliest = records.likeliest(mutant)
    tests = _within(likeliest, budget_s)
    for batch in filter(None, (tests[:_FIRST_ROUND], tests[_FIRST_ROUND:])):
        files = sorted({test.file for test in batch})
        usual_s = {test.name: test.cpu_s for test in batch}
        run = running.attempt(mutated, files, usual_s)
        if run.status == "undecided":
            return Verdict("undecided", run.reason)
        if run.status == "failed":
            control = running.attempt(clean, files, {name: usual_s[name] for name in run.began})
            if control.status != "passed":
                return Verdict("undecided", f"with no mutant, {control.reason}")
            return Verdict("killed", run.reason)
    return Verdict("survived", f"{len(tests)} of the {len(likeliest)} tests that may reach it")


def _within(tests: list[Test], budget_s: float) -> list[Test]:
    chosen = []
    for test in tests:
        if test.cpu_s <= budget_s:
            chosen.append(test)
            budget_s -= test.cpu_s
    return chosen
