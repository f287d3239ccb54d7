"""What a worker does, wherever it runs. Requests and replies are JSON, and name no file."""

import json
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from optft import constants
from optft.analysis.summary import named_summary
from optft.problem.aims import FAILURE_METRICS
from optft.problem.blocks.counting import count_designs
from optft.problem.blocks.tree import Block
from optft.problem.loader import load
from optft.problem.problem import Problem
from optft.problem.schemes.frames import needs_simulation
from optft.problem.writer import block_data
from optft.questions.evaluate import evaluate
from optft.questions.solve import pareto, solve
from optft.reading.diagnostics import Diagnostic, InputError
from optft.studies.choices import choices_of, design_in
from optft.studies.functions import Packed, UnreachableFunctionError, unpacked
from optft.studies.model_reuse import load_reusing_models

# A worker replies once this much time has passed, so that no finished run waits to be stored.
SLICE_SECONDS = 0.1


def task_text(question: dict[str, Any], problem: dict[str, Any], functions: Packed | None = None) -> str:
    return json.dumps([question, problem, *([functions] if functions else [])], separators=(",", ":"))


def request_text(only_check: bool, tasks: Sequence[str]) -> str:
    return json.dumps([constants.VERSION, only_check, tasks])


def failure_text(message: str) -> str:
    """The result of a run whose failure may be the machine's, and so is worth another try."""
    return json.dumps({"status": "failed", "message": message, "passing": True})


def serve(request: str) -> str:
    """The reply to a request: the results of its first tasks, at least one, and the seconds they took."""
    version, only_check, tasks = json.loads(request)
    if version != constants.VERSION:
        return json.dumps({"version": constants.VERSION})
    start, results = time.perf_counter(), []
    for task in tasks:
        results.append(_result(task, only_check))
        if time.perf_counter() - start > SLICE_SECONDS:
            break
    return json.dumps({"results": results, "seconds": time.perf_counter() - start})


def require_answerable(question: dict[str, Any], problem: Problem) -> None:
    """Raises InputError if the problem lacks what the question needs."""
    run = question["run"]
    if run in ("solve", "pareto"):
        problem.aims.objectives(for_front=run == "pareto")
    elif run != "try" and (designs := count_designs(problem.system)) > 1:
        message = (
            f"it has choices, for {designs:,.6g} designs, but {run} takes one; fix each, or use `run: solve`"
        )
        raise InputError(Diagnostic(problem.system_place, "system", message))


def _result(task: str, only_check: bool) -> str:
    question, data, *rest = json.loads(task)
    functions = rest[0] if rest else {}
    try:
        problem = (
            load(data, functions=unpacked(functions)) if only_check else load_reusing_models(data, functions)
        )
        require_answerable(question, problem)
        if only_check:
            return ""
        options = {name: value for name, value in question.items() if name != "run"}
        fields = _ANSWERS[question["run"]](problem, **options)
        return json.dumps({name: value for name, value in fields.items() if value is not None})
    except InputError as error:
        return json.dumps({"status": "failed", "message": str(error)})
    except UnreachableFunctionError as error:
        return json.dumps({"status": "failed", "message": str(error), "passing": True, "unreachable": True})
    except MemoryError:
        return failure_text("out of memory")
    except Exception as error:
        return failure_text(f"a bug in optft: {type(error).__name__}: {error}")


def _evaluated(problem: Problem) -> dict[str, Any]:
    fields = _fields(evaluate(problem), "violations", "ignored_repair")
    return fields | {"status": "evaluated", "objectives": _metrics([problem.settings.dependability])}


def _tried(problem: Problem, choices: str, **options: Any) -> dict[str, Any]:
    """The metrics of another run's design, if it meets the limits here.

    Solving for it alone also covers designs that need simulation.
    """
    try:
        alone = replace(problem, system=design_in(choices, problem))
    except LookupError:
        raise InputError("with these inputs, the problem does not offer this design") from None
    if needs_simulation(alone.system, counting=problem.settings.frame is not None):
        metrics = solve(alone, **options).metrics
    else:
        result = evaluate(alone)
        metrics = None if result.violations else result.metrics
    return {"status": "tried", "metrics": metrics}


def _solved(problem: Problem, **options: Any) -> dict[str, Any]:
    result = solve(problem, **options)
    fields = _fields(result, "status", "intervals", "design", "stopped", "message", "ignored_repair")
    if result._assessment:
        fields |= _identity(result._assessment.design, result._problem)
    return fields | {"objectives": [result.objective]}


def _traded_off(problem: Problem, designs: bool = False, **options: Any) -> dict[str, Any]:
    front = pareto(problem, **options)
    fields = {
        name: getattr(front, name) for name in ("status", "stopped", "message", "warnings", "ignored_repair")
    }
    fields["points"] = [
        {"metrics": point.metrics}
        | ({"intervals": point.intervals} if point.intervals else {})
        | ({"design": point.design} if designs else {})
        for point in front
    ]
    if front:
        knee, design = front[front.knee or 0], front._build(front.knee or 0)
        fields |= {"metrics": knee.metrics, "intervals": knee.intervals, "design": block_data(design)}
        fields |= _identity(design, front._problem)
    return fields | {"objectives": _metrics(front.objectives)}


def _simulated(problem: Problem, **options: Any) -> dict[str, Any]:
    from optft.questions.simulate import simulate  # which loads SciPy

    fields = _fields(simulate(problem, **options), "intervals")
    return fields | {"status": "simulated", "objectives": _metrics([problem.settings.dependability])}


def _identity(design: Block, problem: Problem) -> dict[str, str]:
    """What the design is known by in other runs: to the study, and to its reader.

    `problem` is the result's own, which offers the values found for continuous decisions.
    """
    system = problem.system
    return {"choices": choices_of(design, system), "summary": named_summary(design, system)}


def _fields(result: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in ("metrics", "warnings", *names)}


def _metrics(criteria: Sequence[str]) -> list[str]:
    return [FAILURE_METRICS.get(criterion, criterion) for criterion in criteria]


_ANSWERS: dict[str, Any] = {
    "evaluate": _evaluated,
    "try": _tried,
    "solve": _solved,
    "pareto": _traded_off,
    "simulate": _simulated,
}
