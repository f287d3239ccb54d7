"""The base of blocks and of other deep, frozen records that serve as keys of caches."""

from dataclasses import fields
from functools import cache
from typing import ClassVar

from optft.frozen import compared_fields, frozen

_key_of = cache(compared_fields)


@frozen(eq=False)
class Value:
    """A record that is compared by its fields, and computes its hash only once."""

    _hash: ClassVar[int] = 0  # until it has its own

    def __hash__(self) -> int:
        if not self._hash:
            object.__setattr__(self, "_hash", hash(self._key()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            type(other) is type(self) and hash(self) == hash(other) and self._key() == other._key()
        )

    def _key(self) -> object:
        kind: type = type(self)
        return _key_of(kind)(self)

    def __getstate__(self) -> dict[str, object]:
        """Its fields alone: a hash holds only in the process that made it."""
        return {item.name: getattr(self, item.name) for item in fields(self)}
