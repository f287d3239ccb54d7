"""The report of each command."""

from optft.problem.blocks.tree import copies
from optft.problem.problem import Problem
from optft.report.content.axes import Axis
from optft.report.content.curves import bands_of
from optft.report.content.run import Run
from optft.report.content.trade_off import TradeOff
from optft.report.html.opening import opening
from optft.report.html.provenance import provenance
from optft.report.html.result_page import Panel, ResultPage
from optft.report.wording import sentences
from optft.report.wording.baseline import baseline_section
from optft.report.wording.cautions import cautions
from optft.report.wording.explanation.sections import page_sections
from optft.report.wording.tables import cost_title
from optft.results.answers import Check, Front, Simulation, Solution
from optft.results.explanation import Explanation
from optft.space import figures

_MOST_COMPONENTS = 200
_OF_THE_ANSWER = "From here on, the figures are those of the starred design, whichever is shown above."


def report(run: Run) -> str:
    """The HTML page of a run."""
    result, problem = run.result, run.problem
    solver = result.solver if isinstance(result, Explanation) else None
    if isinstance(result, Solution | Front):
        solver = f"{result.solver}; {result.solver_reason}"
    page = ResultPage(
        problem.name or f"optft {run.command}",
        opening(run),
        provenance(problem, run.command, run.options, solver),
        sentences.verdict(result),
        [*cautions(result, problem), *_better_design_note(run)],
    )
    if run.baseline and run.assessment:
        beside = baseline_section(run.baseline, run.assessment.metrics, problem.settings, run.is_bound)
        page.leading.append(Panel(beside.title, beside.sentences[:1], beside.header, beside.rows))
    if run.trade_off:
        page.show_front(run.trade_off, run.baseline and run.baseline["metrics"])
    elif best := run.assessment:
        page.show_design(problem, best.design, best.metrics, best.space, run.is_bound)
    if isinstance(result, Simulation):
        _simulation(page, result, problem)
    elif isinstance(result, Check):
        _check(page, result, problem)
    elif isinstance(result, Explanation):
        _explanation(page, result, run.trade_off)
    return page.html()


def _better_design_note(run: Run) -> list[str]:
    """A note, if the search for the front came across a better design than an unproved answer."""
    trade_off = run.trade_off
    if not trade_off or trade_off.optimum is None or trade_off.optimum_is_proved:
        return []
    columns, settings = trade_off.front._columns, run.problem.settings
    losses = Axis(run.problem.aims.objective, settings).losses(columns)
    better = losses < losses[trade_off.optimum] - 1e-9 * abs(losses[trade_off.optimum])
    for limit in run.problem.aims.limits:
        axis = Axis(limit.criterion, settings)
        if axis in trade_off.axes:
            better &= axis.losses(columns) <= axis.loss_of(limit)
    return ["The front below has a better design within the limits; type them to see it."] * bool(
        better.any()
    )


def _simulation(page: ResultPage, simulation: Simulation, problem: Problem) -> None:
    from optft.report.html.simulation_panels import simulation_panels

    page.leading += simulation_panels(simulation)
    if curves := simulation.curves:
        charts = [
            page.chart(
                f"Time ({problem.settings.time_unit})",
                title,
                [
                    {
                        "name": "mean",
                        "x": curves["time"],
                        "y": band["mean"],
                        "low": band["low"],
                        "high": band["high"],
                    }
                ],
            )
            for title, band in bands_of(simulation).items()
        ]
        page.leading.append(Panel("Over time", charts=charts))
    page.show_design(problem, simulation._design, simulation.metrics, None)


def _check(page: ResultPage, check: Check, problem: Problem) -> None:
    aims, settings = problem.aims, problem.settings
    if check.designs > 1:
        traded = sentences.joined([Axis(name, settings).label for name in aims.front])
        rows = [
            ("solve", f"the {Axis(aims.objective, settings).best}", check.solver, check.solver_reason),
            ("pareto", f"the front of {traded}", check.front_solver, check.front_solver_reason),
        ]
        limits = sentences.joined([sentences.limit_phrase(limit, problem) for limit in aims.limits])
        said = [f"The limits are {limits}." if limits else "There are no limits."]
        page.sections.append(
            Panel("What a search would do", said, ["Command", "Seeks", "Solver", "Why"], rows)
        )
    components = list({copy.component.name: copy.component for copy in copies(problem.system)}.values())
    listed = [
        [
            component.name,
            *(figures.amount(float(amount)) for amount in component.amounts),
            ", ".join(
                f"{key}: {value}" if isinstance(value, str) else key
                for key, value in component.written.items()
                if key not in settings.quantities
            ),
        ]
        for component in components[:_MOST_COMPONENTS]
    ]
    header = ["Component", cost_title(settings), *settings.resources, "Other keys"]
    cut = [f"The first {len(listed)} of {len(components):,}."] * (len(listed) < len(components))
    page.sections.append(Panel("Components", cut, header, listed))


def _explanation(page: ResultPage, explanation: Explanation, trade_off: TradeOff | None) -> None:
    for section in page_sections(explanation, trade_off):
        lead = [_OF_THE_ANSWER] if trade_off and explanation.metrics and not page.sections else []
        page.sections.append(
            Panel(
                section.title,
                [*lead, *section.sentences],
                section.header,
                section.rows,
                asides=section.asides,
            )
        )
