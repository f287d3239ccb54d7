"""A frozen dataclass that is cheap to define and to make, for records that users never hold.

`dataclass(frozen=True)` compiles six methods for each class, and a command defines well over a hundred. Here
only `__init__` is compiled, and it assigns plainly. It is mypy that refuses a later assignment, not Python.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform, overload

T = TypeVar("T")


@overload
def frozen(kind: type[T], /) -> type[T]: ...
@overload
def frozen(*, eq: bool = True, kw_only: bool = False) -> Callable[[type[T]], type[T]]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(kind: type[T] | None = None, /, *, eq: bool = True, kw_only: bool = False) -> Any:
    """The decorator. `eq` and `kw_only` are those of `dataclass`."""

    def decorate(kind: Any) -> Any:
        dataclass(kind, eq=False, repr=False, kw_only=kw_only)
        kind.__repr__ = _shown
        if eq:
            _compare_by_fields(kind)
        return kind

    return decorate(kind) if kind else decorate


def compared_fields(kind: type) -> Callable[[object], tuple[object, ...]]:
    """A function that gives the values by which a record of this kind is compared."""
    names = [item.name for item in fields(kind) if item.compare]
    if len(names) > 1:
        return attrgetter(*names)
    if names:  # of which `attrgetter` makes no tuple
        return lambda record: (getattr(record, names[0]),)
    return lambda _: ()


def _compare_by_fields(kind: Any) -> None:
    key = compared_fields(kind)

    def is_equal(self: object, other: object) -> object:
        return key(self) == key(other) if type(other) is type(self) else NotImplemented

    kind.__eq__, kind.__hash__ = is_equal, lambda self: hash(key(self))


def _shown(self: Any) -> str:
    values = (f"{item.name}={getattr(self, item.name)!r}" for item in fields(self) if item.repr)
    return f"{type(self).__qualname__}({', '.join(values)})"
