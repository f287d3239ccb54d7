"""Computes a formula, by walking its tree."""

import ast
import math
import operator
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import field
from decimal import Decimal, DecimalException
from fractions import Fraction
from itertools import pairwise
from numbers import Rational, Real
from typing import Any, TypeAlias

from optft.frozen import frozen
from optft.reading.diagnostics import InputError, quoted
from optft.reading.formulas import arithmetic
from optft.reading.formulas.arithmetic import BUILT_IN, Number, exact, limited
from optft.reading.formulas.parser import KEYWORDS, Parsed, parse, quantity
from optft.reading.numerals import Computed, in_digits
from optft.reading.suggestions import suggest

Functions: TypeAlias = Mapping[str, Callable[..., Any]]

_WHICH_LOGARITHM = "write ln for the natural logarithm, log10 for base 10, or ln(x) / ln(2) for base 2"
_OPERATORS: dict[type, Callable[[Number, Number], Number]] = {
    ast.Add: arithmetic.add,
    ast.Sub: arithmetic.subtract,
    ast.Mult: arithmetic.multiply,
    ast.Div: arithmetic.divide,
    ast.Pow: arithmetic.power,
}
_COMPARISONS: dict[type, Callable[[Fraction, Fraction], bool]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


@frozen
class Calculator:
    """Computes the formulas of one file, with its unit of time and the user's own functions.

    It remembers each result, so a function must give the same one for the same arguments.
    """

    time_unit: str = "h"
    functions: Functions = field(default_factory=dict)
    _known: dict[Hashable, Computed] = field(default_factory=dict, init=False, repr=False)

    def computed(self, text: str, declared: Collection[str], look_up: Callable[[str], str]) -> Computed:
        """The formula with its value, or with the reason why it has none.

        `declared` holds the variables as they are written, such as `$data` and `n`, and `look_up` gives their
        values as text. It is asked for each that the formula mentions, even in a branch that is not taken.
        """
        try:
            parsed = self._checked(text, declared)
        except ValueError as error:
            return Computed.of(text, None, str(error))
        given = {name: look_up(name) for name in parsed.variables}
        if (key := (text, *given.items())) not in self._known:
            self._known[key] = self._with(text, parsed, given)
        return self._known[key]

    def _with(self, text: str, parsed: Parsed, given: dict[str, str]) -> Computed:
        try:
            numbers = {name: self._number(name, value) for name, value in given.items()}
            amount, cause = exact(_Walk(parsed, self.functions, numbers).value(parsed.tree)), ""
        except DecimalException:
            amount, cause = None, arithmetic.TOO_LARGE
        except ValueError as error:
            amount, cause = None, str(error)
        return Computed.of(text, amount, cause, ", ".join(f"{name} = {given[name]}" for name in given))

    def _checked(self, text: str, declared: Collection[str]) -> Parsed:
        parsed = parse(text, declared, self.time_unit)
        known = [*BUILT_IN, *self.functions] if parsed.functions else []
        if name := next((name for name in parsed.functions if name not in known), None):
            fix = _WHICH_LOGARITHM if name.lower() in ("log", "log2", "lg") else suggest(name, known)
            raise ValueError(f"unknown function {quoted(name)}; {fix}")
        if name := next((name for name in parsed.variables if name not in declared), None):
            raise ValueError(_unknown(name, declared))
        return parsed

    def _number(self, name: str, value: str) -> Fraction:
        try:
            return quantity(value, self.time_unit)
        except ValueError:
            raise ValueError(f"{name} is not a number, a time or a rate") from None


def _unknown(name: str, declared: Collection[str]) -> str:
    if f"${name}" in declared:
        return f"{quoted(name)} is unknown; did you mean '${name}'?"
    if name in ("n", "k"):
        return f"{name} is known only in the keys of a block with a scheme, and not in {name} itself"
    if name in BUILT_IN:
        return f"{name} is a function; put its argument in brackets"
    if not name.startswith("$"):
        return f"{quoted(name)} is unknown; a parameter or a decision is written with a $"
    return undeclared(name, declared)


def undeclared(reference: str, declared: Collection[str]) -> str:
    """The error for a `$name` that stands for nothing."""
    names = [name for name in declared if name.startswith("$")]
    fix = suggest(reference, names) if names else "add it to `parameters`, or to a `decide` around it"
    return f"{quoted(reference)} is neither a parameter nor decided here; {fix}"


@frozen
class _Walk:
    parsed: Parsed
    functions: Functions
    numbers: Mapping[str, Fraction]

    def value(self, node: ast.expr) -> Number:
        """A condition is 1 if it holds, and 0 if not. The branch that is not taken is not computed."""
        match node:
            case ast.Name(id=key):
                atom = self.parsed.atoms[key]
                return atom if isinstance(atom, Fraction) else self.numbers[atom]
            case ast.BinOp(left, op, right):
                return limited(_OPERATORS[type(op)](self.value(left), self.value(right)))
            case ast.UnaryOp(ast.Not(), operand):
                return Fraction(not self.value(operand))
            case ast.UnaryOp(op, operand):
                return (
                    arithmetic.negate(self.value(operand))
                    if isinstance(op, ast.USub)
                    else self.value(operand)
                )
            case ast.IfExp(test, body, orelse):
                return self.value(body if self.value(test) else orelse)
            case ast.BoolOp(op, conditions):
                return Fraction((all if isinstance(op, ast.And) else any)(map(self.value, conditions)))
            case ast.Compare(left, ops, others):
                sides = pairwise(exact(self.value(side)) for side in [left, *others])
                return Fraction(all(_COMPARISONS[type(op)](*two) for op, two in zip(ops, sides, strict=True)))
            case ast.Call(ast.Name(id=key), arguments):
                return limited(self._call(str(self.parsed.atoms[key]), list(map(self.value, arguments))))
        raise AssertionError("the parser lets no other node through")

    def _call(self, name: str, numbers: list[Number]) -> Number:
        if name in BUILT_IN:
            return BUILT_IN[name].apply(*numbers)
        amounts = list(map(exact, numbers))
        call = f"{name}({', '.join(map(in_digits, amounts))})"
        try:
            result = self.functions[name](*(int(x) if x.denominator == 1 else float(x) for x in amounts))
        except Exception as error:
            raise ValueError(f"{call} raised {type(error).__name__}: {error}") from error
        if isinstance(result, Rational):
            return Fraction(int(result.numerator), int(result.denominator))
        if isinstance(result, Real | Decimal) and math.isfinite(result):
            return Fraction(repr(float(result)))  # so that 0.1 is the decimal that it looks like
        raise ValueError(f"{call} returned {quoted(repr(result))}, which is not a finite number")


def checked_functions(functions: object) -> dict[str, Callable[..., Any]]:
    """The user's `functions=`. Raises InputError unless formulas could call each of them."""
    if not isinstance(functions, Mapping):
        raise InputError('functions: expected a mapping of names to functions, like {"price": price}')
    for name, function in functions.items():
        if not isinstance(name, str) or not name.isidentifier():
            raise InputError(f"functions: {quoted(name)} is not a name; use letters, digits and _")
        if name in (*BUILT_IN, *KEYWORDS, "n", "k"):
            raise InputError(f"functions: {quoted(name)} already has a meaning in formulas; rename it")
        if not callable(function):
            raise InputError(f"functions: {quoted(name)} must be a function, not {type(function).__name__}")
    return dict(functions)
