"""The sources of single components, and of anything else that has no members."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from optft.frozen import frozen
from optft.models.behaviour import Behaviour, Fixed, Markovian
from optft.models.lifetimes import Erlang
from optft.models.markov import Chain
from optft.models.repair import ConstantRepair
from optft.models.upkeep.proof_tests import ProofTested
from optft.models.upkeep.wear import Renewed, Replaced
from optft.problem.settings import Settings
from optft.simulation.building import rules
from optft.simulation.sources.base import OutageSource
from optft.simulation.sources.markov import MarkovSource, warm_up_for
from optft.simulation.sources.parts import Bernoulli, DeadOnArrival, Lifetime, Stretches
from optft.simulation.sources.renewals import Tested, WearingForLong, WearingFromStart

# A fixed availability says nothing of time, so one run can sample it many times over.
TRIALS = 100


@dataclass
class Findings:
    """What was met while a source was built."""

    has_trials: bool = False
    has_thinning: bool = False
    ignores_repair: bool = False
    longest_outage: float = 0.0
    warm_up: float = 0.0

    def saw(self, outage: float, warm_up: float = 0.0) -> None:
        self.longest_outage, self.warm_up = max(self.longest_outage, outage), max(self.warm_up, warm_up)


@frozen
class PartBuilder:
    """Makes sources that cover the time from 0 to `span`.

    If `absorbing`, what fails stays failed. If `draws_once`, a fixed probability is drawn once for a run.
    """

    settings: Settings
    span: float
    absorbing: bool
    draws_once: bool
    findings: Findings = field(default_factory=Findings)

    def part(self, part: Behaviour) -> OutageSource:
        if source := self.scaled(part, Fraction(1)):
            return source
        if isinstance(part, Markovian):
            return self.markov(rules.component_rules(part))
        if isinstance(part, ProofTested):
            return self._tested(part)
        assert isinstance(part, Renewed | Replaced)
        return self._wearing(part)

    def scaled(self, part: Behaviour, share: Fraction) -> OutageSource | None:
        """The source of a part with its hazard multiplied by `share`; None if it can come back."""
        if isinstance(part, Fixed):
            chance = float(part.failure_probability)
            is_plain = share == 1 or (share and chance == 1)
            hazard = -math.log1p(-chance) if chance < 1 else 0.0
            return self.fixed(chance if is_plain else -math.expm1(-float(share) * hazard))
        if self.absorbing and isinstance(part, ConstantRepair):
            part = Erlang(1, part.failure_rate)
        elif self.absorbing and isinstance(part, Renewed):
            part = part.life.at_age(part.age)
        if part.is_repaired:
            return None
        self.findings.saw(self.span)
        return Lifetime(part, self.span, float(share))

    def fixed(self, chance: float) -> OutageSource:
        stretches = self.stretches()
        return DeadOnArrival(chance) if self.draws_once else Bernoulli(chance, stretches)

    def stretches(self, are_used: bool = True) -> Stretches:
        """The stretches of a run in which anything that has no time in it is drawn afresh."""
        count = 1 if self.draws_once or not are_used else TRIALS
        if are_used:
            self.findings.has_trials = True
            self.findings.saw(self.span / count)
        return Stretches(self.span, count)

    def markov(self, chain: Chain) -> MarkovSource:
        warm_up = warm_up_for(chain) if self._is_long_run else 0.0
        source = MarkovSource(chain, self.span, self.absorbing, warm_up)
        self.findings.saw(source.longest_stay_down, warm_up)
        return source

    @property
    def is_mission(self) -> bool:
        return self.settings.measure == "reliability"

    @property
    def _is_long_run(self) -> bool:
        return self.settings.measure == "availability"

    def _wearing(self, part: Renewed | Replaced) -> OutageSource:
        life, repair_time = part.life, 1 / part.repair_rate
        self.findings.saw(max(repair_time, part.replace_time) if isinstance(part, Replaced) else repair_time)
        if isinstance(part, Replaced):
            return WearingForLong(life, repair_time, self.span, part.replace_at, part.replace_time)
        if self._is_long_run:
            return WearingForLong(life, repair_time, self.span)
        return WearingFromStart(
            life, repair_time, self.span, first=Lifetime(life.at_age(part.age), self.span)
        )

    def _tested(self, part: ProofTested) -> Tested:
        interval, repair_time = float(part.interval), 1 / part.repair_rate if part.repair_rate else 0.0
        # Only a repair carries anything over a test, so a few tests and many repair times erase the start.
        tests = 10 + math.ceil(20 * repair_time / interval) if self._is_long_run and repair_time else 0
        self.findings.saw(interval + repair_time if part.test_coverage == 1 else self.span, tests * interval)
        return Tested(part, self.span, tests * interval)
