"""Reads a block that has a `scheme`."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from optft.problem.blocks.tree import (
    Block,
    Leaf,
    Redundancy,
    SharedUnit,
    alternatives,
    one_of,
)
from optft.problem.outline import AnyBlockKeys, FillingKeys
from optft.problem.schemes import SCHEMES
from optft.problem.schemes.base import Scheme
from optft.problem.scope import Amounts
from optft.problem.system.decisions import LeftOutError
from optft.problem.system.filling import MemberReader, listed, pooled
from optft.problem.system.redundancy_checks import check, warn_of_unpaid_amounts
from optft.problem.system.sizing import counts_on_offer, may_fit, uses_size
from optft.problem.system.surroundings import PLACING
from optft.reading import values
from optft.reading.diagnostics import AbandonedError, KeyPath, quoted
from optft.reading.numerals import Computed
from optft.reading.records import ZERO, keyword
from optft.reading.suggestions import VOTES, suggest

_OUTER_KEYS = list(AnyBlockKeys.model_fields)
_FILLING_KEYS = list(FillingKeys.model_fields)


def read_redundancy(
    data: dict[str, Any], path: KeyPath, reader: MemberReader, members: tuple[str, Any] | None = None
) -> Block:
    """The block, or a choice of blocks if it has a choice of adjudicators or formulas that use n or k.

    `members` is the key and the data of its members, if they stand under another key than "members".
    """
    refusal, binder = reader.scope.diagnostics.refusal, reader.decisions.binder()
    written_name = binder.filled_in(data["scheme"], (*path, "scheme"))
    if (kind := SCHEMES.get(name := keyword(str(written_name), SCHEMES))) is None:
        fix = (
            VOTES
            if re.search(r"(?i)\d ?(oo|-?(out-)?of-?) ?\d", str(written_name))
            else suggest(name, SCHEMES)
        )
        raise refusal((*path, "scheme"), f"unknown scheme {quoted(written_name)}; {fix}")
    if members and "members" in data:
        raise refusal((*path, "members"), f"`{members[0]}` lists the members already; remove this")
    if "spread" in reader.scope.without_resources(data) and not kind.takes_spread:
        fix = "put each member in series with its unit" if "members" in kind.model_fields else PLACING
        raise refusal((*path, "spread"), f"{name} cannot place its members; {fix}")
    filled = {key: binder.filled_in(value, (*path, key)) for key, value in data.items()} | {"scheme": name}
    if members:
        members = members[0], binder.filled_in(members[1], (*path, members[0]))
    elif "members" in data:
        members = "members", filled["members"]
    own_keys = reader.scope.without_resources(filled)
    named = [key for key in kind.adjudicator_keys if _names_a_part(own_keys.get(key, "0"), reader)]
    for key in ("n", "k"):
        if key in data and (key == "n" or not uses_size(filled[key])):
            filled[key] = counts_on_offer(data[key], (*path, key), binder)
    is_settled = any(filled.get(key) is not data.get(key) or uses_size(filled.get(key)) for key in ("n", "k"))
    return _Reading(kind, filled, path, reader, members, named, is_settled).block()


@dataclass
class _Reading:
    """One block that is being read. `named` are its keys that name an adjudicator.

    If it `is_computed`, formulas or decisions give its n or its k, and a pair that does not fit is no error.
    """

    kind: type[Scheme]
    data: dict[str, Any]
    path: KeyPath
    reader: MemberReader
    members: tuple[str, Any] | None
    named: list[str]
    is_computed: bool

    def block(self) -> Block:
        data, path, reader = self.data, self.path, self.reader
        others = {*_FILLING_KEYS, "k", *self.named}
        self._own = {key: data[key] for key in data if key not in others}
        self._by_size, k_by_size = uses_size(self._own), uses_size(data.get("k"))
        rules = None if self._by_size else self._rules()
        stated_k = () if k_by_size else self._stated_k(data.get("k"))
        with reader.surrounded(adds_up=reader.surroundings.adds_up or self.kind.delivers == "sum"):
            self._filling = (
                listed(self.kind, data, self.members, path, reader)
                if self.members
                else pooled(
                    self.kind, data, path, reader, partial(self._least_size, stated_k), self.is_computed
                )
            )
        self._adjudicators = [_adjudicators(data[key], (*path, key), reader) for key in self.named]
        if stated_k is None or not (rules or self._by_size):
            raise AbandonedError
        if rules and not k_by_size:
            return one_of(self._blocks(rules, self._filling.sizes, stated_k))
        # A formula need not rise with n, so each size is a block of its own, about which nothing is assumed.
        sizes = reader.decisions.wanted_sizes(self._filling.sizes)
        reads = (partial(self._of_size, n, rules, None if k_by_size else stated_k) for n in sizes)
        return one_of([block for some in reader.decisions.any_of(reads, until_error=True) for block in some])

    def _least_size(self, stated_k: tuple[int, ...] | None, low: int) -> int:
        if not uses_size(k := self.data.get("k")):
            return max(low, min(stated_k or [1]))
        binder, sizes = self.reader.decisions.binder, range(low, values.MAX_CHOICES + 1)
        return next((n for n in sizes if may_fit(binder(n=str(n)).bound(k, (*self.path, "k")), n)), low)

    def _of_size(self, n: int, rules: "_Rules | None", stated_k: tuple[int, ...] | None) -> list[Block]:
        if stated_k is None:
            binder = self.reader.decisions.binder(n=str(n))
            stated_k = self._stated_k(counts_on_offer(self.data["k"], (*self.path, "k"), binder))
        if stated_k is None:
            raise AbandonedError
        if rules:
            return self._blocks(rules, (n,), stated_k)
        self._require_sizes((n,), stated_k)
        default = n // 2 + 1 if self._is_majority else self.kind.model_construct().default_k(n)
        blocks: list[Block] = []
        for k in [k for k in stated_k if k <= n] or [default]:
            if (rules := self._rules(n=str(n), k=str(k))) is None:
                raise AbandonedError
            blocks += self._blocks(rules, (n,), (k,) if stated_k else ())
        return blocks

    @property
    def _is_majority(self) -> bool:
        return str(self.data.get("k")).lower() == "majority"

    def _stated_k(self, written: object) -> tuple[int, ...] | None:
        if "k" not in self.data or self._is_majority:
            return ()
        return self.reader.scope.value(values.counts, written, (*self.path, "k"))

    def _rules(self, **size: str) -> "_Rules | None":
        """The block's own keys, read for this n and k, or None once their errors are recorded."""
        scope, kind, path = self.reader.scope, self.kind, self.path
        own = self.reader.decisions.binder(**size).bound(self._own, path)
        others = [
            *scope.settings.resources,
            *["k"] * kind.takes_k,
            *self.named,
            "spread",
            *_OUTER_KEYS,
        ]
        data = self.data | own
        if "members" not in kind.model_fields:
            others += _FILLING_KEYS
        elif isinstance(data.get("members"), dict):
            data["members"] = list(data["members"])
        else:
            message = "expected a mapping of names to blocks, like {a: pump}"
            raise scope.diagnostics.refusal((*path, "members"), message)
        errors = len(scope.diagnostics.errors)
        if (scheme := scope.repeated_record(kind, data, path, others)) is None:
            return None
        amounts = scope.amounts(scheme, own, path)
        if size and len(scope.diagnostics.errors) > errors:  # the other sizes would repeat it
            return None
        formulas = {key: value for key, value in own.items() if isinstance(value, Computed)}
        typed = {key: ZERO for key in ("cost", "running_cost") if key not in formulas}
        lone = scope.amounts(scheme.model_copy(update=typed), formulas, path) if formulas else ()
        return _Rules(scheme, own | {key: self.data[key] for key in self.named}, amounts, lone)

    def _require_sizes(self, sizes: tuple[int, ...], stated_k: tuple[int, ...]) -> tuple[int, ...]:
        """The sizes that leave room for some k."""
        if not (kept := tuple(n for n in sizes if n >= min(stated_k or [1]))):
            most = f"{stated_k[0]} is more than the largest n, {sizes[-1]}"
            raise self._misfit("k", f"{most}; k counts the members that must work")
        return kept

    def _misfit(self, key: str, message: str) -> Exception:
        if self.is_computed or self._by_size:
            return LeftOutError((*self.path, key), message)
        return self.reader.scope.diagnostics.refusal((*self.path, key), message)

    def _blocks(self, rules: "_Rules", sizes: tuple[int, ...], stated_k: tuple[int, ...]) -> list[Block]:
        scheme, written, filling, path = rules.scheme, rules.written, self._filling, self.path
        spread: tuple[SharedUnit, ...] = ()
        if "spread" in self.reader.scope.without_resources(written):
            spread = _spread(written["spread"], (*path, "spread"), self.reader)
            written = {key: value for key, value in written.items() if key != "spread"}
        if not (sizes := tuple(filter(scheme.takes_size, self._require_sizes(sizes, stated_k)))):
            raise self._misfit(self.members[0] if self.members else "n", scheme.size_rule)
        if self._is_majority:
            stated_k = tuple(sorted({n // 2 + 1 for n in sizes}))
        labels = tuple(self.members[1]) if self.members and isinstance(self.members[1], dict) else ()
        block = Redundancy(
            *(filling.parts, scheme, sizes, stated_k, filling.mix, rules.amounts, written),
            spread=spread,
            is_majority=self._is_majority,
            labels=() if scheme.member_names else labels,
            lone_amounts=rules.lone_amounts,
            is_one_size=self._by_size or uses_size(self.data.get("k")),
        )
        each = (dict(zip(self.named, parts, strict=True)) for parts in product(*self._adjudicators))
        blocks = [replace(block, **named) if named else block for named in each]  # type: ignore[arg-type]
        check(blocks, scheme, path, self.reader)
        if filling.sizes == (1,) and not self.is_computed:
            warn_of_unpaid_amounts(block, path, self.reader)
        return [block.trimmed() for block in blocks]


class _Rules(NamedTuple):
    scheme: Scheme
    written: dict[str, Any]
    amounts: Amounts
    lone_amounts: Amounts


def _names_a_part(written: object, reader: MemberReader) -> bool:
    return not isinstance(written, str) or written in reader.names or written[:1].isalpha()


def _adjudicators(written: object, path: KeyPath, reader: MemberReader) -> list[Leaf]:
    options = alternatives(reader.block(written, path))
    parts = [option for option in options if isinstance(option, Leaf)]
    if len(parts) < len(options):
        message = "expected a failure probability or the name of a single component, without `in_series`"
        raise reader.scope.diagnostics.refusal(path, message)
    return parts


def _spread(written: object, path: KeyPath, reader: MemberReader) -> tuple[SharedUnit, ...]:
    refusal, shared = reader.scope.diagnostics.refusal, reader.names.shared
    if not isinstance(written, list) or not written or not all(isinstance(name, str) for name in written):
        raise refusal(path, f"expected a list of shared units, like [a, b]; found {quoted(written or None)}")
    for index, name in enumerate(written):
        if name not in shared:
            is_copy = name in reader.names.components or not shared.names
            fix = (
                f"declare it under `shared`, as in `shared: [{name}]`"
                if is_copy
                else suggest(name, shared.names)
            )
            raise refusal((*path, index), f"{quoted(name)} is not a shared unit; {fix}")
    return tuple(shared.mention(name, path) for name in written)
