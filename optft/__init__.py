"""A design-space optimizer for fault-tolerant systems. The names here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from optft import constants

if TYPE_CHECKING:
    from optft.api.convert import convert
    from optft.api.examples import example
    from optft.api.fit import fit
    from optft.api.problems import check, evaluate, explain, pareto, simulate, solve
    from optft.api.study import study
    from optft.fitting import Fitted
    from optft.problem.loader import load
    from optft.problem.problem import Problem
    from optft.reading.diagnostics import InputError
    from optft.results.answers import Check, Evaluation, Front, Point, Simulation, Solution
    from optft.results.explanation import Explanation
    from optft.results.study import Study
    from optft.space.metrics import Metrics

__version__ = constants.VERSION

__all__ = [
    "Check",
    "Evaluation",
    "Explanation",
    "Fitted",
    "Front",
    "InputError",
    "Metrics",
    "Point",
    "Problem",
    "Simulation",
    "Solution",
    "Study",
    "check",
    "convert",
    "evaluate",
    "example",
    "explain",
    "fit",
    "load",
    "pareto",
    "simulate",
    "solve",
    "study",
]

_HOMES = {
    "api.convert": ["convert"],
    "api.examples": ["example"],
    "api.fit": ["fit"],
    "api.problems": ["check", "evaluate", "explain", "pareto", "simulate", "solve"],
    "api.study": ["study"],
    "fitting": ["Fitted"],
    "problem.loader": ["load"],
    "problem.problem": ["Problem"],
    "reading.diagnostics": ["InputError"],
    "results.answers": ["Check", "Evaluation", "Front", "Point", "Simulation", "Solution"],
    "results.explanation": ["Explanation"],
    "results.study": ["Study"],
    "space.metrics": ["Metrics"],
}


def __getattr__(name: str) -> Any:
    """Imports wait until first use, so that `optft --help` need not load NumPy."""
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"optft.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'optft' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
