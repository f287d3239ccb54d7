"""The parts on offer, from a mapping or a table."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from optft.frozen import frozen
from optft.models import markov
from optft.models.behaviour import Behaviour, Fixed, GivenChain, Markovian
from optft.models.errors import ModelError
from optft.models.repair import ConstantRepair, FaultRemoval
from optft.models.upkeep.proof_tests import ProofTested
from optft.models.upkeep.wear import Renewed
from optft.problem.components.keys import ComponentKeys, Upkeep
from optft.problem.components.look_alikes import look_alikes
from optft.problem.components.times import time_text
from optft.problem.scope import Amounts, Scope
from optft.problem.settings import Settings
from optft.reading import values
from optft.reading.diagnostics import DescriptionError, KeyPath, listing, quoted
from optft.reading.records import ZERO


@frozen(eq=False)
class Component:
    """A kind of part: its validated keys, its failure model, what one copy uses, and its keys as written."""

    name: str
    keys: ComponentKeys
    behaviour: Behaviour
    amounts: Amounts
    team_cost: Fraction  # over the horizon, for each unit of the maintenance multiplier
    written: dict[str, Any]
    horizon: Fraction
    time_unit: str
    template: dict[str, Any] | None = None  # its keys before decisions were filled in, if it uses any

    def model_under(self, maintenance: Fraction, upkeep: Upkeep) -> Behaviour:
        """The failure model of one copy with this team and this upkeep."""
        model = self.behaviour
        if maintenance != 1:
            model = model.maintained(float(maintenance)) or model
        return self.keys.kept(model, upkeep) if upkeep else model

    def amounts_under(self, maintenance: Fraction, upkeep: Upkeep, model: Behaviour) -> Amounts:
        """What one copy uses with this team and this upkeep, given its `model_under` them."""
        if not (upkeep or self.team_cost or self.keys.repair_cost):
            return self.amounts
        cost, *resources = self.amounts
        return (cost + maintenance * self.team_cost + self.keys.upkeep_cost(model, self.horizon), *resources)

    def upkeep_data(self, upkeep: Upkeep) -> dict[str, str]:
        """The chosen times as a file would give them."""
        return {key: time_text(time, self.time_unit, self.written.get(key)) for key, time in upkeep}


def read_components(data: object, scope: Scope) -> dict[str, Component | None]:
    """The components by name. One with an error maps to None, so that its uses raise no further error."""
    if not isinstance(data, dict) or not data:
        found = "nothing" if not data else quoted(data)
        raise scope.diagnostics.refusal(
            ("components",), f"expected a mapping of names to parts, or a table; found {found}"
        )
    components = {name: read_component(name, written, scope) for name, written in data.items()}
    _refuse_split_groups(filter(None, components.values()), scope)
    _warn_of_bare_rates(filter(None, components.values()), scope)
    return components


def measure_objection(component: Component, settings: Settings) -> str | None:
    """Why the component cannot be used under the problem's measure, if it cannot."""
    behaviour, keys, measure = component.behaviour, component.keys, settings.measure
    if isinstance(behaviour, Fixed):
        is_share_of_time = keys.availability is not None or keys.unavailability is not None
        if is_share_of_time == (measure == "reliability"):
            cause = f"a fixed {keys.description()} does not go with `measure: {measure}`"
            if is_share_of_time:
                return f"{cause}; give reliability or failure_probability, or rates"
            return f"{cause}; give availability or unavailability, or rates"
    elif measure == "reliability" and settings.horizon is None:
        return "it fails over time, so its reliability needs a mission time; add one, like `horizon: 1 yr`"
    elif measure == "availability":
        if isinstance(behaviour, FaultRemoval):
            return "it ends free of faults, so it has no useful steady state; use interval-availability"
        if not behaviour.is_repaired:
            return "it is never repaired, so it has no steady state; add mttr, or use another measure"
        try:
            if isinstance(behaviour, Markovian) and not isinstance(behaviour, ConstantRepair):
                markov.require_single_steady_state(behaviour.chain)
        except ModelError as error:
            return str(error)
    return None


def read_component(name: str, written: Any, scope: Scope) -> Component | None:
    """The component, or None once its errors are recorded."""
    path = ("components", name)
    keys = scope.record(ComponentKeys, written, path, scope.settings.resources)
    if keys is None:
        return None
    try:
        behaviour = keys.behaviour(scope.settings)
    except (DescriptionError, ModelError, ExceptionGroup) as raised:
        for error in getattr(raised, "exceptions", [raised]):
            scope.diagnostics.error((*path, *getattr(error, "keys", ())), str(error))
        return None
    _warn_of_likely_mistakes(behaviour, keys, path, scope)
    team_cost = scope.over_horizon(keys.maintenance_cost, (*path, "maintenance_cost"))
    amounts, horizon = scope.amounts(keys, written, path), scope.settings.horizon or ZERO
    return Component(name, keys, behaviour, amounts, team_cost, written, horizon, scope.settings.time_unit)


def _refuse_split_groups(components: Iterable[Component], scope: Scope) -> None:
    """Reports groups whose names are so alike that they were probably meant to be one."""
    a_member = {part.keys.group: part.name for part in components if part.keys.group}
    for group, other in look_alikes(a_member):
        message = f"{quoted(group)} is nearly the group {quoted(other)}; spell them alike, or rename one"
        scope.diagnostics.error(("components", a_member[group], "group"), message)


def _warn_of_bare_rates(components: Iterable[Component], scope: Scope) -> None:
    """One warning for rates that were probably meant per year: per hour, the parts are sure to fail."""
    settings = scope.settings
    if settings.measure != "reliability" or "time_unit" in settings.model_fields_set:
        return
    doomed = [
        part
        for part in components
        if (part.keys.failure_rate or 0) * (settings.horizon or 0) > 10
        and not values.amount_and_suffix(part.written["failure_rate"])[1]
    ]
    if doomed:
        rate = doomed[0].written["failure_rate"]
        others = f" (likewise in {listing((quoted(part.name) for part in doomed[1:]), most=6)})" * (
            len(doomed) > 1
        )
        cause = f"{rate} is read per hour, which is more than 10 failures in the horizon{others}"
        message = f"{cause}; if it is per year, write {rate}/yr, and otherwise {rate}/h"
        scope.diagnostics.warn(("components", doomed[0].name, "failure_rate"), message)


def _warn_of_likely_mistakes(behaviour: Behaviour, keys: ComponentKeys, path: KeyPath, scope: Scope) -> None:
    if behaviour.is_repaired and _is_mostly_in_repair(behaviour):
        scope.diagnostics.warn(path, "its MTTR is longer than its MTBF; check their units")
    for key in keys.idle_keys():
        scope.diagnostics.warn(
            (*path, key), "this has no effect without `replace_at`, the age for replacement"
        )
    if keys.markov and isinstance(behaviour, GivenChain):
        for warning in keys.markov.warnings(behaviour.chain):
            scope.diagnostics.warn(path, warning)


def _is_mostly_in_repair(behaviour: Behaviour) -> bool:
    if isinstance(behaviour, ConstantRepair | FaultRemoval | ProofTested):
        return (behaviour.repair_rate or math.inf) < behaviour.failure_rate
    return isinstance(behaviour, Renewed) and behaviour.repair_rate * behaviour.life.mean < 1
