"""What the readers of components and blocks share while one file is loaded."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import field
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, TypeAlias, TypeVar, cast

from optft.frozen import frozen
from optft.problem.settings import Settings
from optft.reading import values
from optft.reading.diagnostics import Diagnostics, KeyPath
from optft.reading.folder import Folder
from optft.reading.formulas.evaluation import Calculator, Functions
from optft.reading.records import ZERO, Money, MoneyRate, R, Record, read_record

# The cost over the horizon, then each resource.
Amounts: TypeAlias = tuple[Fraction, ...]

T = TypeVar("T")


class Priced(Record):
    """The cost keys that components and redundancy blocks share."""

    takes_resources: ClassVar[bool] = True

    cost: Money = ZERO
    """Paid once: for each copy of a component, or for a block that has two or more members. A block pays
    a formula with one member too."""
    running_cost: MoneyRate = ZERO
    """Paid throughout the `horizon`, wherever `cost` would be."""


@frozen
class Scope:
    """The settings, the diagnostics and the folder of the file being loaded, with readers that use them."""

    settings: Settings
    diagnostics: Diagnostics
    folder: Folder
    functions: Functions = field(default_factory=dict)
    _records: dict[Hashable, Any] = field(default_factory=dict)

    @cached_property
    def calculator(self) -> Calculator:
        return Calculator(self.settings.time_unit, self.functions)

    def record(self, kind: type[R], data: object, path: KeyPath, other_keys: Iterable[str] = ()) -> R | None:
        return read_record(kind, data, path, self.diagnostics, self.settings.time_unit, other_keys)

    def repeated_record(
        self, kind: type[R], data: dict[str, Any], path: KeyPath, other_keys: list[str]
    ) -> R | None:
        """As `record`, for keys that many blocks have alike. Valid ones of plain text are read only once."""
        own = tuple((key, value) for key, value in data.items() if key not in other_keys)
        if any(type(value) is not str for _, value in own):
            return self.record(kind, data, path, other_keys)
        if (record := self._records.get((kind, own))) is None:
            record = self._records[kind, own] = self.record(kind, data, path, other_keys)
        return cast("R | None", record)

    def value(self, parse: Callable[[Any], T], data: object, path: KeyPath) -> T | None:
        """The parsed value, or None once its error is recorded."""
        try:
            return parse(data)
        except ValueError as error:
            self.diagnostics.error(path, str(error))
            return None

    def without_resources(self, data: dict[str, Any]) -> dict[str, Any]:
        """The keys of a block that mean what the format says: a resource hides a key of the same name."""
        return {key: value for key, value in data.items() if key not in self.settings.resources}

    def amounts(self, priced: Priced, data: dict[str, Any], path: KeyPath) -> Amounts:
        """The cost over the horizon, then each resource, of a component or a block."""
        running = self.over_horizon(priced.running_cost, (*path, "running_cost"))
        cost = priced.cost + running if running else priced.cost
        resources = [
            self.value(values.money, data[name], (*path, name)) if name in data else None
            for name in self.settings.resources
        ]
        return (cost, *(amount or ZERO for amount in resources))

    def over_horizon(self, per_time: Fraction, path: KeyPath) -> Fraction:
        if not per_time:
            return ZERO
        if self.settings.horizon is None:
            self.diagnostics.error(path, "a cost per time needs a period; add one, like `horizon: 1 yr`")
        return self.settings.over_horizon(per_time)
