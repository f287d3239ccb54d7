"""Expands `decide` while blocks are read: a block is read once for each combination of the names it uses.

Nothing is expanded beforehand. The first use of a name interrupts the reading, up to the block that may
settle it, which starts again for each value. So a name that nothing uses makes no designs. A block lets each
of its parts settle the names that no earlier part did; if a later part needs one of those too, the block
settles it for all. So each decision lands on the smallest block that holds all its uses.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from optft.frozen import frozen
from optft.problem.blocks.decided import pinned
from optft.problem.blocks.pin import Pin
from optft.problem.blocks.tree import Block, one_of
from optft.problem.scope import Scope
from optft.problem.system.choice_reader import read_choices
from optft.problem.system.offer import Offer
from optft.reading.diagnostics import AbandonedError, InputError, KeyPath, listing, quoted
from optft.reading.formulas.binding import Binder
from optft.reading.formulas.parser import REFERENCE

MAX_COMBINATIONS = 100_000
MAX_READINGS = 300_000

T = TypeVar("T")


class LeftOutError(LookupError):
    """The values in force make no design of a block, as when k is more than n. Other values may."""

    def __init__(self, path: KeyPath, message: str) -> None:
        super().__init__(message)
        self.path = path


@frozen(eq=False)
class _Decision:
    key: str
    pins: Sequence[Pin]
    path: KeyPath
    is_fixed: bool  # the file gives it one value


class UndecidedError(Exception):
    """A name is used that has no value yet. The block that may settle it starts again."""

    def __init__(self, decision: _Decision) -> None:
        super().__init__()
        self.decision = decision


class Decisions:
    """The decisions in force while one system is read. `most_continuous` counts those met in one block."""

    def __init__(self, scope: Scope, offer: Offer) -> None:
        self.most_continuous = 0
        self._group = ""
        self._without_names = Binder(scope.calculator, scope.diagnostics)
        self._scope, self._offer = scope, offer
        self._visible: dict[str, _Decision] = {}
        self._chosen: dict[str, Pin] = {}
        self._open: frozenset[str] = frozenset()  # those that the block being read may settle
        self._claimed: frozenset[str] = frozenset()  # those that a block read earlier has settled
        self._known: dict[tuple[str, int], tuple[object, _Decision]] = {}
        self._combinations, self._readings = 1, 0
        self._declared: set[KeyPath] = set()
        self._used: set[KeyPath] = set()

    def binder(self, **variables: str) -> Binder:
        """What binds data to the names in force, and to these further ones."""
        if not self._visible and not variables:
            return self._without_names
        declared = {**self._visible, **variables} if variables else self._visible
        return Binder(
            self._scope.calculator,
            self._scope.diagnostics,
            declared,
            lambda name: variables[name] if name in variables else self._value(name),
        )

    @property
    def are_in_force(self) -> bool:
        return bool(self._visible)

    @property
    def unused(self) -> list[KeyPath]:
        """The decisions with a choice that nothing has used."""
        return sorted(self._declared - self._used, key=str)

    @contextmanager
    def in_group(self, group: str) -> Iterator[None]:
        """A context for one stage of an `each_group`, whose decisions are its own."""
        self._group = f" in {group}"
        try:
            yield
        finally:
            self._group = ""

    def wanted_sizes(self, sizes: tuple[int, ...]) -> tuple[int, ...]:
        for key in self._chosen.keys() & self._offer.sizes.keys():
            sizes = tuple(n for n in sizes if n in self._offer.sizes[key]) or sizes[:1]
        return sizes

    def settled(self, decide: object, path: KeyPath, read: Callable[[], Block], inherits: bool) -> Block:
        """A choice among what `read` gives for each combination of values, each with its pins.

        `decide` is that key of the block at `path`, or None. A block `inherits` the right to settle outer
        names if a design of the block around it holds it at most once. Raises LeftOutError.
        """
        around = self._visible, self._open
        own = self._open - self._claimed if inherits else frozenset()

        def declared_and_read() -> Block:
            self._visible, self._open = around[0], own
            fixed = [] if decide is None else self._declare(decide, (*path, "decide"))
            return pinned(read(), fixed)

        try:
            return self._branched(declared_and_read, path)
        finally:
            self._visible, self._open = around

    def any_of(self, reads: Iterable[Callable[[], T]], until_error: bool = False) -> list[T]:
        """The alternatives that are not left out. Raises LeftOutError if all are.

        What one of them settles, the others may settle too.
        """
        found: list[T] = []
        before = claimed = self._claimed
        left_out: LeftOutError | None = None
        is_abandoned = False
        for read in reads:
            try:
                found.append(read())
                claimed |= self._claimed
            except LeftOutError as error:
                left_out = left_out or error
            except AbandonedError:
                is_abandoned = True
                if until_error:
                    break
            finally:
                self._claimed = before
        if is_abandoned:
            raise AbandonedError
        if left_out and not found:
            raise left_out
        self._claimed = claimed
        return found

    def _branched(self, read: Callable[[], Block], path: KeyPath) -> Block:
        before, errors = self._claimed, len(self._scope.diagnostics.errors)
        try:
            return read()
        except UndecidedError as undecided:
            if (decision := undecided.decision).key not in self._open:
                raise
        self._claimed = before

        def with_value(value: Pin) -> Block:
            with self._choosing(value, len(decision.pins), path):
                block = pinned(self._branched(read, path), [value])
            if len(self._scope.diagnostics.errors) > errors:  # the other values would repeat it
                raise AbandonedError
            return block

        blocks = self.any_of((partial(with_value, value) for value in decision.pins), until_error=True)
        self._claimed |= {decision.key}
        return one_of(blocks)

    @contextmanager
    def _choosing(self, value: Pin, among: int, path: KeyPath) -> Iterator[None]:
        self._chosen[value.key], self._combinations = value, self._combinations * among
        self._readings += 1
        continuous = sum(chosen.interval is not None for chosen in self._chosen.values())
        self.most_continuous = max(self.most_continuous, continuous)
        try:
            if self._combinations > MAX_COMBINATIONS or self._readings > MAX_READINGS:
                names = listing((chosen.name for chosen in self._chosen.values()), most=8)
                fix = "offer fewer values, or use each name in fewer blocks"
                message = (
                    f"the values of {names} make more than the limit of {MAX_COMBINATIONS:,} combinations"
                )
                raise InputError(self._scope.diagnostics.located(path, f"{message}; {fix}"))
            yield
        finally:
            del self._chosen[value.key]
            self._combinations //= among

    def _value(self, reference: str) -> Any:
        decision = self._visible[reference]
        self._used.add(decision.path)
        if decision.key in self._chosen:
            return self._chosen[decision.key].data
        if decision.is_fixed:
            return decision.pins[0].data
        raise UndecidedError(decision)

    def _declare(self, decide: object, path: KeyPath) -> list[Pin]:
        """Puts the names in force, and returns the pins of those that leave no choice."""
        if not isinstance(decide, dict) or not decide:
            message = (
                f"expected a mapping of names to choices, like {{n: 1..8}}; found {quoted(decide or None)}"
            )
            raise self._scope.diagnostics.refusal(path, message)
        self._visible = dict(self._visible)
        fixed: list[Pin] = []
        for place, (name, data) in enumerate(decide.items()):
            if not REFERENCE.fullmatch(f"${name}"):
                message = "a name starts with a letter, and goes on with letters, digits, _ and -"
                raise self._scope.diagnostics.refusal((*path, name), message)
            decision = self._visible[f"${name}"] = self._decision(data, (*path, name), place)
            self._open, self._claimed = self._open | {decision.key}, self._claimed - {decision.key}
            if decision.is_fixed:
                fixed += decision.pins
            else:
                self._declared.add(decision.path)
        return fixed

    def _decision(self, data: Any, path: KeyPath, place: int) -> _Decision:
        key = ".".join(map(str, path)) + self._group
        if known := self._known.get((key, id(data))):
            return known[1]
        asked: list[str] = []

        def look_up(reference: str) -> Any:
            asked.append(reference)
            return self._value(reference)

        choices = read_choices(data, path, key, replace(self.binder(), look_up=look_up), self._scope)
        is_fixed = isinstance(choices, list) and len(choices) == 1
        pins = [
            replace(one, rank=(len(path), place)) for one in self._offer.pins(choices, key, str(path[-1]))
        ]
        decision = _Decision(key, pins, path, is_fixed)
        if not asked:
            self._known[key, id(data)] = data, decision
        return decision
