"""The report, the plot and the diagram of a call. Each loads its libraries only if it is asked for."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from optft.frozen import frozen
from optft.problem.problem import Problem
from optft.questions.asking import located
from optft.report.export import files
from optft.report.export.files import FilePath
from optft.results.answers import Front, Solution

if TYPE_CHECKING:
    from optft.report.content.run import Result
    from optft.solvers.search import Progress

AnyResult = TypeVar("AnyResult", bound="Result")


@frozen
class Outputs:
    """The files that a call is to write. They are checked here, before the work that they would lose."""

    command: str
    problem: Problem
    report: FilePath | None = None
    plot: FilePath | None = None
    diagram: FilePath | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.problem, Problem):
            raise TypeError(f"expected a problem from optft.load(), not a {type(self.problem).__name__}")
        files.require_writable(self.report, files.REPORT_SUFFIXES, self.problem)
        files.require_writable(self.plot, files.PLOT_SUFFIXES, self.problem)
        files.require_writable(self.diagram, files.DIAGRAM_SUFFIXES, self.problem)

    def write(
        self, result: AnyResult, options: dict[str, Any] | None = None, progress: Progress | None = None
    ) -> AnyResult:
        """Writes the files, for which it may search the front around a best design, and returns the result.

        `options` tell a report how the result was reached. Without a design there is no diagram, and without
        a design or a front no plot.
        """
        if self.report or self.plot or self.diagram:
            with files.keep_result_on_interrupt(result), located(self.problem):
                self._write(result, options or {}, progress)
        return result

    def _write(self, result: Result, options: dict[str, Any], progress: Progress | None) -> None:
        from optft.report.content.run import Run
        from optft.report.export.mermaid import mermaid
        from optft.results.explanation import Explanation

        around = None
        if (self.plot or self.report) and isinstance(result, Solution | Explanation):
            from optft.questions.nearby_front import front_around

            around = front_around(result, options["time_limit"], options["seed"], progress)
        # With a continuous decision, only the result's own problem has the values that were chosen.
        problem = result._problem or self.problem
        run = Run(problem, result, self.command, options, around)
        if progress:
            progress("Writing", None)
        if self.diagram:
            if isinstance(result, Front) and result:
                files.write_text(self.diagram, mermaid(result._build(result.knee or 0), problem.system))
            elif run.assessment:
                files.write_text(self.diagram, mermaid(run.assessment.design, problem.system))
        if self.plot:
            from optft.report.plots.figures import picture

            if drawn := picture(run, Path(self.plot).suffix.lower()[1:]):
                with files.replacing(self.plot) as draft:
                    draft.write_bytes(drawn)
        if self.report:
            from optft.report.html.reports import report

            files.write_text(self.report, report(run))
