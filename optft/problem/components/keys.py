"""The keys of a component: how it fails, and how it is looked after."""

from dataclasses import replace
from fractions import Fraction
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import PlainValidator

from optft.models.behaviour import Behaviour, Startable
from optft.models.growth import AgedGrowth, Growth
from optft.models.lifetimes import Erlang, NewLife
from optft.models.repair import ConstantRepair, FaultRemoval
from optft.models.upkeep.proof_tests import ProofTested
from optft.models.upkeep.wear import Renewed, Replaced
from optft.problem.components.failure_keys import RATE_KEYS, FailureKeys
from optft.problem.components.times import Ages, Intervals
from optft.problem.settings import Settings
from optft.reading import values
from optft.reading.diagnostics import DescriptionError
from optft.reading.forms import Form
from optft.reading.records import ONE, ZERO, Duration, Money, MoneyRate, Probability, Record

# What is chosen for one copy besides its team: a time for `test_interval` or `replace_at`, None for never.
Upkeep: TypeAlias = tuple[tuple[str, Fraction | None], ...]

_TEST_KEYS = ("test_cost", "diagnostic_coverage", "test_coverage")
_REPLACE_KEYS = ("replace_cost", "replace_time")
_LOOKED_AFTER = frozenset({*_TEST_KEYS, "test_interval", "age", "fail_to_start", "replace_at", "repair_cost"})
# A chance of 1e-100 of having lived so long.
_MOST_HAZARD_SPENT = 230


class UpkeepKeys(Record):
    """The choices of upkeep that may stand beside `component`."""

    test_interval: Intervals | None = None
    """Beside `component`: the time between this copy's proof tests, in place of the component's own."""
    replace_at: Ages | None = None
    """Beside `component`: the age at which this copy is replaced, in place of the component's own."""


_UPKEEP_KEYS = tuple(UpkeepKeys.model_fields)


class ComponentKeys(FailureKeys):
    """The keys of a component, apart from the resources that its file declares."""

    age: Duration = ZERO
    """How long a part with a lifetime, or with `growth`, has already run without failing at time 0."""
    fail_to_start: Probability = ZERO
    """In `standby`: the chance that it fails when it is called from waiting."""
    maintenance: Annotated[tuple[Fraction, ...], PlainValidator(values.choices), Form.CHOICE] = (ONE,)
    """The size of the maintenance team, which multiplies the rates of repair."""
    maintenance_cost: MoneyRate = ZERO
    """The cost of a team of size 1. Needs a `horizon`."""
    repair_cost: Money = ZERO
    """The cost of one repair, paid as often as repairs happen in the long run. Needs a `horizon`."""
    replace_at: Ages | None = None
    """The age at which a part that still works is replaced. Needs `mttr` and `measure: availability`."""
    replace_cost: Money = ZERO
    """The cost of one planned replacement. Needs a `horizon`."""
    replace_time: Duration = ZERO
    """The mean time that the part is down for a planned replacement."""
    test_interval: Intervals | None = None
    """The time between proof tests. A failure stays hidden until the next. Needs a constant failure rate."""
    test_cost: Money = ZERO
    """The cost of one proof test of one copy. Needs a `horizon`."""
    diagnostic_coverage: Probability = ZERO
    """With `test_interval`: the share of failures that are noticed at once."""
    test_coverage: Probability = ONE
    """With `test_interval`: the share of the other failures that a test finds. The rest stay for good."""

    def behaviour(self, settings: Settings) -> Behaviour:
        """The failure model, before any choice of upkeep. Raises DescriptionError if the keys make none."""
        model = super().behaviour(settings)
        if not self.has_upkeep:
            return model
        model = self._with_start(self._with_age(self._with_tests(model)))
        if self.replace_at:
            _replaced(model, ONE, ZERO)
        if self.repair_cost:
            _check_repair_cost(model)
        for key in ("repair_cost", "test_cost", *["replace_cost"] * bool(self.replace_at)):
            if getattr(self, key) and settings.horizon is None:
                raise DescriptionError(
                    "a cost that recurs needs a period; add one, like `horizon: 10 yr`", key
                )
        return model

    def upkeep_options(self, instead: UpkeepKeys | None = None) -> tuple[Upkeep, ...]:
        """The choices of upkeep: the component's own, or those that one mention of it gives `instead`."""
        options: tuple[Upkeep, ...] = ((),)
        for key in _UPKEEP_KEYS:
            own, other = getattr(self, key), getattr(instead, key, None)
            if other and not own:
                raise DescriptionError(f"the component has no {key} for this to replace; give it one", key)
            if own:
                options = tuple(((key, time),) for time in other or own)
        return options

    def kept(self, model: Behaviour, upkeep: Upkeep) -> Behaviour:
        """The model under this upkeep."""
        chosen = dict(upkeep)
        if isinstance(model, ProofTested):
            model = replace(model, interval=chosen.get("test_interval") or model.interval)
        return _replaced(model, age, self.replace_time) if (age := chosen.get("replace_at")) else model

    def upkeep_cost(self, model: Behaviour, horizon: Fraction) -> Fraction:
        """What the tests, repairs and replacements of a model that is `kept` cost in the horizon."""
        cost = ZERO
        if isinstance(model, ProofTested):
            cost += self.test_cost * horizon / model.interval
        if isinstance(model, Replaced):
            cost += _paid(self.replace_cost * horizon, model.replacement_frequency())
        if self.repair_cost and model.is_repaired:  # an analysis may put another model in its place
            cost += _paid(self.repair_cost * horizon, model.repair_frequency())
        return cost

    @property
    def has_upkeep(self) -> bool:
        """Whether it has a key of upkeep, age or starting, which not every measure and block can serve."""
        return not self.model_fields_set.isdisjoint(_LOOKED_AFTER)

    def idle_keys(self) -> list[str]:
        """The keys of replacement that are given, though nothing is to be replaced."""
        return [] if self.replace_at else [key for key in self._given(_REPLACE_KEYS) if getattr(self, key)]

    def _with_tests(self, model: Behaviour) -> Behaviour:
        if not self.test_interval:
            for key in _TEST_KEYS:
                if getattr(self, key) != type(self).model_fields[key].default:
                    raise DescriptionError("this needs `test_interval`, the time between proof tests", key)
            return model
        if self.replace_at:
            raise DescriptionError("a tested part does not age, so replacing it gains nothing", "replace_at")
        if isinstance(model, ConstantRepair) and model.coverage == 1:
            failure_rate, repair_rate = model.failure_rate, model.repair_rate
        elif isinstance(model, Erlang) and self.description() in RATE_KEYS:
            failure_rate, repair_rate = model.rate, None
        else:
            fix = "; did you mean diagnostic_coverage?" if isinstance(model, ConstantRepair) else ""
            raise DescriptionError(f"a tested part takes just a failure rate and mttr{fix}", "test_interval")
        interval = self.test_interval[0] or ONE
        return ProofTested(failure_rate, interval, repair_rate, self.diagnostic_coverage, self.test_coverage)

    def _with_age(self, model: Behaviour) -> Behaviour:
        age = float(self.age)
        if not age or (self.description() in RATE_KEYS and not isinstance(model, FaultRemoval)):
            return model  # a constant rate is the same at every age
        if isinstance(model, Growth):
            return AgedGrowth(model, age)
        life = model.life if isinstance(model, Renewed) else model
        if not (self.weibull or self.erlang or self.lognormal):
            needed = "a lifetime, or a growth model other than jelinski-moranda"
            raise DescriptionError(f"only a part with {needed}, can have an age", "age")
        if not isinstance(life, NewLife) or (isinstance(life, Erlang) and life.shape == 1):
            return model
        if life.cumulative_hazard(np.array(age)) > _MOST_HAZARD_SPENT:
            raise DescriptionError("the chance of living so long is under 1e-100; check the units", "age")
        return replace(model, age=age) if isinstance(model, Renewed) else life.at_age(age)

    def _with_start(self, model: Behaviour) -> Behaviour:
        if not self.fail_to_start:
            return model
        if not isinstance(model, Startable):
            able = "a failure rate, with or without mttr, or a lifetime without repair"
            raise DescriptionError(
                f"this is for a part that can wait in standby: one with {able}", "fail_to_start"
            )
        return replace(model, fail_to_start=self.fail_to_start)


def _paid(amount: Fraction, frequency: float) -> Fraction:
    """The product, without the binary noise that would put a round sum just over a round budget."""
    return Fraction(f"{float(amount) * frequency:.14g}")


def _replaced(model: Behaviour, age: Fraction, replace_time: Fraction) -> Replaced:
    if isinstance(model, Renewed):
        return Replaced(model.life, model.repair_rate, float(age), float(replace_time))
    if isinstance(model, ConstantRepair) and model.coverage == 1 and model.failure_rate:
        return Replaced(Erlang(1, model.failure_rate), model.repair_rate, float(age), float(replace_time))
    raise DescriptionError(
        "a part to be replaced needs just a lifetime, such as weibull, and mttr", "replace_at"
    )


def _check_repair_cost(model: Behaviour) -> None:
    if not model.is_repaired:
        raise DescriptionError("this needs a repair; add mttr or repair_rate", "repair_cost")
    if isinstance(model, FaultRemoval) or (isinstance(model, ProofTested) and model.test_coverage < 1):
        end = "free of faults" if isinstance(model, FaultRemoval) else "with a failure that no test finds"
        cause = f"the part ends {end}, so its repairs have no long-run frequency"
        raise DescriptionError(f"{cause}; remove this, and allow for them in running_cost", "repair_cost")
    model.repair_frequency()  # a chain may have no single long run
