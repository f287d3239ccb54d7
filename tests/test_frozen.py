"""`frozen` must behave as the standard library's frozen dataclass does, which is the reference here."""

import pickle
from dataclasses import dataclass, field, replace
from itertools import product

import pytest

from optft.frozen import frozen


def kinds(decorate):
    @decorate
    class Empty:
        pass

    @decorate
    class One(Empty):
        first: float = 0.0

    @decorate
    class Two(One):
        second: int = 0
        note: str = field(default="", compare=False, repr=False)

    return Empty, One, Two


def records(decorate):
    empty, one, two = kinds(decorate)
    pairs = [two(1), two(1, 0, "a"), two(1, 2), replace(two(1), second=2)]
    return [empty(), empty(), one(1), one(1.0), one(2), *pairs]


def test_records_compare_hash_and_print_as_dataclasses_do():
    ours, theirs = records(frozen), records(dataclass(frozen=True))
    assert [a == b for a, b in product(ours, ours)] == [a == b for a, b in product(theirs, theirs)]
    assert list(map(hash, ours)) == list(map(hash, theirs))
    assert list(map(repr, ours)) == list(map(repr, theirs))


def test_without_eq_a_record_equals_itself_alone():
    _, one, _ = kinds(frozen(eq=False))
    assert len({one(1), one(1)}) == 2


@frozen(kw_only=True)
class Named:
    name: str


def test_keywords_can_be_required():
    assert pickle.loads(pickle.dumps(Named(name="a"))) == Named(name="a")
    with pytest.raises(TypeError):
        Named("a")
