"""What it takes to repeat a run."""

import hashlib
import json
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from optft.constants import VERSION
from optft.frozen import frozen
from optft.problem.blocks.tree import Series, copies
from optft.problem.file_text import file_text
from optft.problem.problem import Problem
from optft.problem.writer import design_file

_LONGEST_SHOWN = 12_000
_LONGEST_HELD = 1_000_000


@frozen
class Provenance:
    """The facts, the command and the problem file that repeat a run.

    `text` is the problem as one file, under the name `file`, unless it is too large to hold.
    """

    facts: list[tuple[str, str]]
    command: str
    file: str
    text: str | None = None

    @property
    def is_shown(self) -> bool:
        return self.file.endswith(".yaml")


def provenance(problem: Problem, command: str, options: Mapping[str, Any], solver: str | None) -> Provenance:
    data = _whole(problem)
    text: str | None = json.dumps(data, ensure_ascii=False, default=str)
    file, length = "problem.json", len(json.dumps(text))
    if length <= _LONGEST_SHOWN:
        file, text = "problem.yaml", file_text(json.loads(text or ""), ".yaml")
    elif length > _LONGEST_HELD:
        file, text = "FILE", None
    facts = [
        *([("Solver", solver)] if solver else []),
        *([("Seed", str(options["seed"]))] if "seed" in options else []),
        *file_facts(problem.inputs),
    ]
    return Provenance(facts, command_line(command, file, options), file, text)


def file_facts(inputs: Iterable[Path]) -> list[tuple[str, str]]:
    """The inputs' names and digests, and the version. Folders are left out, as a report is passed on."""
    return [
        *(("Input", path.name + _digest(path)) for path in sorted(inputs)),
        ("Version", VERSION),
    ]


def command_line(command: str, file: str, options: Mapping[str, Any]) -> str:
    flags = [
        [f"--{key.replace('_', '-')}", str(value)] for key, value in options.items() if value is not None
    ]
    return shlex.join(["optft", command, file, *(word for flag in flags for word in flag)])


def _whole(problem: Problem) -> dict[str, Any]:
    """The problem as the data of one file, with its tables, parameters and overrides filled in."""
    typed = design_file(problem, Series(tuple(copies(problem.system))))
    written = {
        key: value for key, value in problem.written.items() if key != "parameters" and value is not None
    }
    components = {name: typed["components"].get(name, keys) for name, keys in written["components"].items()}
    return (
        typed
        | {key: written[key] for key in written if key not in typed}
        | {
            "components": components,
            "system": written["system"],
        }
    )


def _digest(path: Path) -> str:
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return f" (SHA-256 {hashlib.file_digest(file, 'sha256').hexdigest()[:16]}…)"
    except OSError:
        return ""
