"""The files of an Open-PSA model as the plain data of a problem file."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from decimal import Context, Decimal, localcontext
from pathlib import Path
from typing import Any, TypeVar

from optft.frozen import frozen
from optft.problem.open_psa.definitions import Definition, Definitions, contents
from optft.problem.open_psa.expressions import ARITHMETIC, Expressions
from optft.problem.open_psa.logic import Gates, mentions, references
from optft.reading import values
from optft.reading.diagnostics import Diagnostic, Diagnostics, InputError, KeyPath, listing, quoted
from optft.reading.suggestions import suggest
from optft.reading.xml_elements import Element, read_xml

DEFAULT_HORIZON = "8760 h"

T = TypeVar("T")


@frozen
class ImportedTree:
    """A tree as a problem's data, with each name's origin. `overrides` are those still to be applied."""

    data: dict[str, Any]
    overrides: dict[str, Any]
    warnings: tuple[Diagnostic, ...]
    origins: Mapping[str, Definition]
    top: Definition
    uses_mission_time: bool

    def locate(self, keys: KeyPath) -> str:
        """The file and line behind a key of the data."""
        name = str(keys[1]) if len(keys) > 1 and keys[0] in ("components", "shared") else ""
        return self.origins.get(name, self.top).element.place


def read_fault_tree(paths: Sequence[Path], overrides: Mapping[str, Any]) -> ImportedTree:
    """The tree under the model's top gate, with each event's probability at the mission time.

    `overrides` may name the `top` gate, the `horizon`, a parameter or a house event. Raises InputError.
    """
    diagnostics = Diagnostics(lambda _: "")
    with diagnostics.reported():
        roots = [read_xml(path) for path in paths]
        definitions = Definitions(roots, diagnostics)
        diagnostics.stop_on_errors()
        houses, parameters, others = _sorted_overrides(overrides, definitions)
        top = _top(definitions, others.pop("top", None), roots[0])
        gates = Gates(definitions, houses, diagnostics)
        gates.translate(top)
        diagnostics.stop_on_errors()
        expressions = Expressions(definitions, _mission_time(others), parameters)
        origins = definitions.events | {name: group for group, name in gates.common_causes.items()}

        system, uses = gates.blocks[top.name], Counter[str]()
        waiting = [system]
        for block in waiting:
            for name in mentions(block):
                uses[name] += 1
                if uses[name] == 1 and name in gates.blocks:
                    waiting.append(gates.blocks[name])
        components = {}
        for name in (name for name in origins if name in uses and name not in gates.blocks):
            try:
                components[name] = _component(_probability(origins[name], expressions))
            except InputError as error:
                diagnostics.add(error.args[0])
    shared: dict[str, Any] = {name: gates.blocks[name] for name in uses if name in gates.blocks}
    shared |= {name: name for name in components if uses[name] > 1}
    warnings = list(dict.fromkeys(expressions.warnings))
    if isinstance(system, bool):
        warnings.append(
            top.element.diagnostic(f"its house events make it {'certain' if system else 'impossible'}")
        )
        components, system = {top.name: _component(Decimal(system))}, top.name
    data = {"name": top.name, "measure": "reliability", "horizon": DEFAULT_HORIZON, "components": components}
    data |= ({"shared": shared} if shared else {}) | {"system": system}
    return ImportedTree(data, others, tuple(warnings), origins, top, expressions.uses_mission_time)


def _sorted_overrides(
    overrides: Mapping[str, Any], definitions: Definitions
) -> tuple[dict[str, bool], dict[str, Decimal], dict[str, Any]]:
    """The values for house events, those for parameters, and the rest."""
    houses, parameters, others = {}, {}, {}
    for name, value in overrides.items():
        if name in ("top", "horizon"):
            others[name] = value
        elif name in definitions.parameters:
            parameters[name] = _given(name, value, lambda text: _decimal(values.number(text)))
        elif name in definitions.events and definitions.events[name].kind == "house-event":
            if str(value).lower() not in ("true", "false"):
                raise InputError(Diagnostic(f"--set {name}", "", "a house event is true or false"))
            houses[name] = str(value).lower() == "true"
        else:
            others[name] = value
    return houses, parameters, others


def _mission_time(overrides: Mapping[str, Any]) -> Decimal:
    """The horizon in hours."""
    unit = _given("time_unit", overrides.get("time_unit", "h"), values.unit)
    horizon = overrides.get("horizon") or DEFAULT_HORIZON
    return _given(
        "horizon", horizon, lambda text: _decimal(values.duration(text, unit) / values.duration("1 h", unit))
    )


def _given(name: str, value: Any, parse: Callable[[str], T]) -> T:
    try:
        return parse(str(value))
    except (ValueError, ArithmeticError) as error:
        raise InputError(Diagnostic(f"--set {name}", "", str(error))) from None


def _decimal(number: Any) -> Decimal:
    return ARITHMETIC.divide(number.numerator, number.denominator)


def _top(definitions: Definitions, chosen: Any, root: Element) -> Definition:
    gates = {name: event for name, event in definitions.events.items() if event.kind == "gate"}
    if not gates:
        raise root.error("it defines no gate. `optft convert` joins a model of several files")
    if chosen is not None:
        if str(chosen) not in gates:
            cause = f"there is no gate {quoted(chosen)}; {suggest(str(chosen), gates)}"
            raise InputError(Diagnostic("--set top", "", cause))
        return gates[str(chosen)]
    inputs = {below.name for gate in gates.values() for below in references(gate, definitions)}
    tops = [name for name in gates if name not in inputs]
    if len(tops) > 1:
        raise gates[tops[1]].element.error(
            f"the model has {len(tops)} top gates: {listing(tops, most=8)}; choose one with --set top=NAME"
        )
    if not tops:  # then there is a circle, which the walk from some gate will report
        walk = Gates(definitions, {}, Diagnostics(lambda _: ""))
        for gate in gates.values():
            walk.translate(gate)
    return gates[tops[0]]


def _probability(event: Definition, expressions: Expressions) -> Decimal:
    """That of a basic event, or the share of a beta-factor group's that is common, or a member's own."""
    group = event.group or event
    if group.kind != "CCF-group":
        return expressions.probability(event.body, event.scope)
    if (model := group.element.required("model")) != "beta-factor":
        raise group.element.error(f"the model {quoted(model)} is not supported, only beta-factor")
    parts = [
        inner
        for part in contents(group.element)
        for inner in (part.children if part.tag == "factors" else [part])
    ]
    found = [
        [inner for part in parts if part.tag == tag for inner in part.children]
        for tag in ("distribution", "factor")
    ]
    if list(map(len, found)) != [1, 1]:
        raise group.element.error("it needs one <distribution> and one <factor>, each with one expression")
    total, beta = (expressions.probability(expression, group.scope) for (expression,) in found)
    with localcontext(ARITHMETIC):
        return total * (1 - beta if event.group else beta)


def _component(probability: Decimal) -> dict[str, str]:
    """A fixed probability, to 16 digits of its smaller tail. One too small for a float is 0."""
    key, value = "failure_probability", probability
    if probability > 0.5 and len(probability.as_tuple().digits) > 16:
        key, value = "reliability", ARITHMETIC.subtract(1, probability)
    return {key: str(Context(prec=16).normalize(value)).lower() if value >= 1e-299 else "0"}
