"""The work that this clone does beside an earlier release, on that release's own problems.

Run with `python -m experiments.against_release COMMIT [WORD]`; it needs git and Valgrind. It counts the
instructions that are run, as a machine's speed drifts by more than the differences that it looks for. Without
a WORD, which picks cases, it writes results/against-release.csv.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from experiments.generated import limited, series
from experiments.recording import ROOT, write_table

COUNTER = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--trace-children=yes"]
# The command, but for how it ends its workers: one that is killed outright leaves no count.
ENTRY = """
import subprocess
from optft.__main__ import main
subprocess.Popen.kill = subprocess.Popen.terminate
main()
"""
# Counting is some 30 times slower than running, so no case may come near a limit on time.
COMMANDS = [
    "--help",
    "check problems/switch.yaml",
    "evaluate web-service-best.yaml",
    "evaluate switch-best.yaml --json",
    "evaluate many-rates.json",
    "solve problems/web-service.yaml",
    "solve problems/fyffe.yaml",
    "solve problems/maintenance.yaml --json",
    "solve problems/software-architecture.yaml --report page.html",
    "solve problems/fyffe.yaml --solver cpsat",
    "solve problems/switch.yaml --solver nsga2",
    "solve 1000-stages.json",
    "pareto problems/web-service.yaml",
    "pareto problems/taboada.yaml --out front.csv",
    "pareto problems/fyffe.yaml --report page.html",
    "pareto 30-stages.json --out front.csv --designs",
    "pareto 10-stages.json --report page.html",
    "pareto 1000-stages.json",
    "explain problems/web-service.yaml --time-limit 9999",
    "explain problems/switch.yaml --time-limit 9999",
    "simulate switch-best.yaml",
    "fit problems/ntds.csv",
    "study experiments/studies/standby-recovery.yaml --jobs 1",
    "study experiments/studies/fyffe.yaml --jobs 1",
]
# In Python: what is prepared, and the call. It is counted over so many rounds, after one to warm up.
CALLS = {
    "load 300 stages": ("data", "optft.load(data)", 2),
    "solve 300 stages": ("optft.load(data)", "optft.solve(given)", 2),
    "pareto of 300 stages": ("optft.load(data)", "optft.pareto(given)", 2),
    "load and solve web-service": ("None", "optft.solve(optft.load('problems/web-service.yaml'))", 20),
    "load and evaluate its best": ("None", "optft.evaluate(optft.load('web-service-best.yaml'))", 50),
    "load and solve switch": ("None", "optft.solve(optft.load('problems/switch.yaml'))", 20),
}
SCRIPT = """
import json, optft
data = json.load(open("300-stages.json"))
for given in [{prepared} for _ in range({most})][:{rounds}]:
    {call}
"""


def many_rates(states: int) -> dict:
    """One part, whose chain leaves each of its down states at a rate of its own."""
    steps = [(state, state + 1) for state in range(states - 1)]
    moves = [[f"s{a}", f"s{b}", 1 + a / states] for step in steps for a, b in (step, step[::-1])]
    chain = {"start": "s0", "down": [f"s{state}" for state in range(1, states, 2)], "transitions": moves}
    return {"measure": "availability", "components": {"unit": {"markov": chain}}, "system": "unit"}


class Contender:
    """The package in one folder, with a place of its own to work in."""

    def __init__(self, source: Path, release: Path, folder: Path) -> None:
        self._folder = folder
        for name in ("problems", "experiments/problems", "experiments/studies"):
            shutil.copytree(release / name, folder / name)
        # Bytecode is cached, as it is in an installed package.
        self._environment = os.environ | {
            "PYTHONPATH": str(source),
            "PYTHONPYCACHEPREFIX": str(folder / "cache"),
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONHASHSEED": "0",
            "OPENBLAS_NUM_THREADS": "1",
        }
        generated = {f"{stages}-stages": limited(series(stages), 12) for stages in (10, 30, 300, 1000)}
        for name, data in (generated | {"many-rates": many_rates(8000)}).items():
            (folder / f"{name}.json").write_text(json.dumps(data))
        for name in ("web-service", "switch"):
            line = f"solve problems/{name}.yaml --save {name}-best.yaml"
            self._run(sys.executable, "-c", ENTRY, *line.split())

    def command(self, line: str) -> float:
        return self._instructions("-c", ENTRY, *line.split())

    def call(self, name: str) -> float:
        prepared, call, rounds = CALLS[name]
        script = partial(SCRIPT.format, prepared=prepared, call=call, most=rounds + 1)
        warm, whole = (self._instructions("-c", script(rounds=count)) for count in (1, rounds + 1))
        return (whole - warm) / rounds

    def _instructions(self, *arguments: str) -> int:
        """Those of Python with these arguments, and of its workers."""
        self._run(sys.executable, *arguments)
        logs = Path(tempfile.mkdtemp(dir=self._folder))
        self._run(*COUNTER, f"--cachegrind-out-file={logs}/%p", sys.executable, *arguments)
        text = "".join(log.read_text(errors="replace") for log in logs.iterdir())
        shutil.rmtree(logs)
        return sum(map(int, re.findall(r"(?m)^summary: (\d+)", text)))

    def _run(self, *command: str) -> None:
        subprocess.run(command, cwd=self._folder, env=self._environment, check=True, capture_output=True)


def main(commit: str, word: str = "") -> None:
    cases = [(f"optft {line}", Contender.command, line) for line in COMMANDS]
    cases += [(f"In Python, {name}", Contender.call, name) for name in CALLS]
    rows = []
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as threads:
        folder, release = Path(name), Path(name) / "release"
        subprocess.run(["git", "archive", f"--output={folder}/release.zip", commit], cwd=ROOT, check=True)
        shutil.unpack_archive(folder / "release.zip", release)
        pair = Contender(release, release, folder / "before"), Contender(ROOT, release, folder / "after")
        for title, count, work in (case for case in cases if re.search(word, case[0])):
            before, after = threads.map(count, pair, [work, work])
            millions = {"release_millions": f"{before / 1e6:.1f}", "clone_millions": f"{after / 1e6:.1f}"}
            rows.append({"case": title, "ratio": f"{after / before:.2f}", **millions})
            print(*rows[-1].values(), sep="  ", flush=True)
    if not word:
        write_table("against-release.csv", rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
