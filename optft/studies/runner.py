"""From the inputs of runs to their results, computing only those that the store lacks."""

import json
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from optft.frozen import frozen
from optft.parallel.engine import Engine
from optft.reading.diagnostics import InputError
from optft.results.study import Overview
from optft.studies.dispatch import Task, dispatch
from optft.studies.plan import StudyPlan
from optft.studies.store import KEY_BYTES, Store, key_of
from optft.studies.tasks import task_text
from optft.studies.template import ProblemTemplate
from optft.studies.validation import MOST_EXPLAINED, refusal

Result: TypeAlias = dict[str, Any]
# The question and the inputs of the run at a position.
Runs: TypeAlias = Callable[[int], tuple[dict[str, Any], dict[str, Any]]]


@frozen
class Runner:
    """Gets the results of runs, from the store or else from the engine, and keeps count."""

    plan: StudyPlan
    template: ProblemTemplate
    store: Store
    engine: Engine
    overview: Overview
    progress: Callable[[str, float | None], None]

    def validate(self) -> None:
        """Loads the problem of every planned run, unless the run is already done."""
        plan, invalid, seen = self.plan, list[int](), 0

        def tasks() -> Iterator[Task]:
            nonlocal seen
            for position in range(plan.count):
                if len(invalid) >= MOST_EXPLAINED:
                    return
                seen = position
                try:
                    if (task := self._task(self.planned, position)).key not in self.store:
                        yield task
                except InputError:
                    invalid.append(position)

        def on_results(results: list[tuple[Task, str]]) -> None:
            for failure in (json.loads(text) for _, text in results if text):
                if failure.get("unreachable"):
                    raise InputError(failure["message"])
            invalid.extend(task.position for task, diagnostic in results if diagnostic)
            self.progress(f"Checking {plan.count:,} runs", seen / plan.count)

        dispatch(self.engine, tasks(), True, on_results)
        if error := refusal(plan, self.template, sorted(invalid)):
            raise error

    def planned(self, position: int) -> tuple[dict[str, Any], dict[str, Any]]:
        """The question and the inputs of the plan's run at this position."""
        return self.plan.question, self.plan.values(position)

    def results(self, runs: Runs, count: int, activity: str) -> Iterator[Result]:
        """The results of `count` runs, in the order of their positions, whatever the order in which they
        finish.
        """
        keys, in_flight = bytearray(), set[bytes]()
        overview, before = self.overview, self.overview.computed + self.overview.reused

        def tasks() -> Iterator[Task]:
            for position in range(count):
                task = self._task(runs, position)
                keys.extend(task.key)
                if task.key in in_flight or task.key in self.store:
                    overview.reused += 1
                else:
                    in_flight.add(task.key)
                    yield task

        def on_results(results: list[tuple[Task, str]]) -> None:
            self.store.add((task.key, text) for task, text in results)
            finished = in_flight.intersection(task.key for task, _ in results)
            in_flight.difference_update(finished)
            overview.computed += len(finished)
            done = overview.computed + overview.reused - before
            self.progress(f"{activity}: {done:,} of {count:,}", done / count)

        dispatch(self.engine, tasks(), False, on_results)
        return (self.store[bytes(keys[at : at + KEY_BYTES])] for at in range(0, len(keys), KEY_BYTES))

    def _task(self, runs: Runs, position: int) -> Task:
        question, values = runs(position)
        text = task_text(
            question, self.template.resolved(self.plan.overrides(values)), self.template.packed_functions
        )
        return Task(position, key_of(text), text)
