"""Designs in a few words."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import cycle, groupby
from typing import TypeAlias

from optft.analysis.naming import (
    UNNAMED,
    Layer,
    decided_text,
    labelled_layers,
    labels_of,
    option_of,
    part_labels,
    pins_of,
    units_of,
)
from optft.analysis.shapes import choice_phrase, repeated, under_option
from optft.problem.blocks.capacity import full_capacity
from optft.problem.blocks.counting import count_designs
from optft.problem.blocks.decided import own_pins
from optft.problem.blocks.labels import Labels
from optft.problem.blocks.tree import (
    Block,
    Choose,
    Copy,
    Redundancy,
    Series,
    SharedUnit,
    Sharing,
    Wrapper,
    descendants,
)
from optft.problem.blocks.wrappers import Repeat, core, layers
from optft.reading.records import ONE
from optft.space import figures

Variants: TypeAlias = Mapping[Hashable, str]


def variants_of(system: Block) -> Variants:
    """The words that tell a scheme's offers apart, where a problem offers it with different settings.

    It also holds the shared units that have choices of their own, which a summary must spell out.
    """
    variants: dict[Hashable, str] = {}
    for block in descendants(system):
        if isinstance(block, Sharing):
            variants |= {unit: unit.name for unit, own in block.definitions.items() if count_designs(own) > 1}
        if isinstance(block, Choose) or (isinstance(block, Redundancy) and block.mix == "distinct"):
            offers: dict[str, dict[Hashable, dict[str, str]]] = defaultdict(dict)
            for part in (core(part) for part in block.parts if not own_pins(part)):
                if isinstance(part, Redundancy) and not part.is_one_size:
                    offers[part.scheme.scheme][_variant(part)] = dict(_settings(part))
            for rivals in offers.values():
                if len(rivals) > 1:
                    variants.update(zip(rivals, _differences(list(rivals.values())), strict=True))
    return variants


def heading(design: Block, variants: Variants | None = None) -> str:
    """A block in words, without its members."""
    design = core(design)
    if isinstance(design, SharedUnit):
        return design.name
    if isinstance(design, Repeat):
        return f"series of {design.count:,}"
    if isinstance(design, Copy):
        has_team = (design.maintenance, *design.component.keys.maintenance) != (ONE, ONE)
        notes = [f"maintenance {figures.amount(float(design.maintenance))}"] * has_team
        notes += [choice_phrase(*choice) for choice in design.component.upkeep_data(design.upkeep).items()]
        return design.component.name + (f" ({', '.join(notes)})" if notes else "")
    if not isinstance(design, Redundancy):
        return "series"
    scheme, n = design.scheme.scheme, len(design.parts)
    if n == 1:
        return "no redundancy"
    if scheme == "k-of-n":
        scheme = f"{design.k} of {n}"
    elif design.scheme.delivers == "sum":
        scheme = f"{scheme} {figures.amount(float(full_capacity(design)))}"
    elif design.k > 1 and not design.scheme.runs_in_frames:
        scheme = f"{scheme}, {design.k} of {n}"
    variant = variants.get(_variant(design)) if variants else None
    return f"{scheme} ({variant})" if variant else scheme


def summary(design: Block, variants: Variants | None = None, labels: Labels = UNNAMED) -> str:
    """The whole design on one line. Decided values, and shared units that had a choice, follow in braces."""
    stack = labelled_layers(design, labels)
    text, option = _bare_summary(*stack[-1], variants), option_of(stack)
    chosen = [decided_text(pins)] if (pins := pins_of(stack)) else []
    units = [unit for layer, _ in stack if isinstance(layer, Sharing) for unit in layer.units]
    for unit, (name, (own, own_labels)) in zip(units, units_of(stack), strict=True):
        if variants and unit in variants:
            chosen.append(f"{name}: {summary(own, variants, own_labels)}")
    text = under_option(option, text)
    return f"{text} {{{'; '.join(chosen)}}}" if chosen else text


class Summaries:
    """Sums up designs of one system, with the names that it gives to options and members.

    A front's designs have most stages in common, so the words for a stage are kept.
    """

    def __init__(self, system: Block) -> None:
        self._system, self._variants = system, variants_of(system)
        self._stages: dict[Layer, str] = {}

    def of(self, design: Block) -> str:
        labels = labels_of(design, self._system)
        if not isinstance(design, Series) or labels.option:
            return summary(design, self._variants, labels)
        stages = (Layer(part, part_labels(labels, place)) for place, part in enumerate(design.parts))
        return " + ".join(map(self._stage, stages))

    def _stage(self, stage: Layer) -> str:
        if (text := self._stages.get(stage)) is None:
            text = self._stages[stage] = summary(stage.design, self._variants, stage.labels)
        return text


def named_summary(design: Block, system: Block) -> str:
    """The summary of one design of the system."""
    return Summaries(system).of(design)


def changed_stages(before: Block, after: Block, variants: Variants, labels: Labels) -> str:
    """The stages in which one series differs from another, if that is all. `labels` are those of `after`."""
    own = labelled_layers(after, labels)[-1].labels
    return "; ".join(
        f"{name}: {summary(new, variants, part_labels(own, place))}"
        for place, (name, old, new) in enumerate(paired_stages(before, after))
        if old != new
    )


def paired_stages(before: Block, after: Block) -> list[tuple[str, Block, Block]]:
    """The name of each stage and its design in both series; empty if they differ in more than that."""
    (*outside, one), (*other_outside, other) = layers(before), layers(after)
    if not (isinstance(one, Series) and isinstance(other, Series)):
        return []
    if (one.names, len(one.parts), len(outside)) != (other.names, len(other.parts), len(other_outside)):
        return []
    for layer, other_layer in zip(outside, other_outside, strict=True):
        assert isinstance(layer, Wrapper | Sharing)
        assert isinstance(other_layer, Wrapper | Sharing)
        if replace(layer, parts=layer.parts[1:]) != replace(other_layer, parts=other_layer.parts[1:]):
            return []
    names = one.names or [f"stage {place + 1}" for place in range(len(one.parts))]
    return list(zip(names, one.parts, other.parts, strict=True))


def _bare_summary(design: Block, labels: Labels, variants: Variants | None) -> str:
    if isinstance(design, Copy | SharedUnit):
        return heading(design)
    parts = [Layer(part, part_labels(labels, place)) for place, part in enumerate(design.parts)]
    if isinstance(design, Series):
        return " + ".join(summary(part, variants, own) for part, own in parts)
    if isinstance(design, Repeat):
        return f"series [{_repeated(parts[0], design.count, variants)}]"
    assert isinstance(design, Redundancy)
    members = _members(design, parts, variants)
    return members if len(parts) == 1 else f"{heading(design, variants)} [{members}]"


def _members(design: Redundancy, parts: list[Layer], variants: Variants | None) -> str:
    """A block's members, with the shared units that they stand on. A network's are known by their order."""
    units = [unit.name for unit in design.spread]
    if design.scheme.member_names:
        parts = [Layer(part, replace(labels, name=None)) for part, labels in parts]
    if len(set(parts)) == 1 or len(units) == 1:
        placed, after = [(part, "") for part in parts], f" on {', '.join(units)}" * bool(units)
    else:
        placed, after = list(zip(parts, cycle([f" on {unit}" for unit in units] or [""]))), ""
    in_order = design.scheme.ordered or design.scheme.member_names
    runs = [(each, len(list(run))) for each, run in groupby(placed)] if in_order else Counter(placed).items()
    texts = [_repeated(part, times, variants, bool(units)) + place for (part, place), times in runs]
    return ", ".join(texts) + after


def _repeated(part: Layer, times: int, variants: Variants | None, is_placed: bool = False) -> str:
    text, name = summary(part.design, variants, part.labels), part.labels.name
    if isinstance(core(part.design), Series) and (times > 1 or is_placed) and not part.labels.option:
        text = f"({text})"
    return f"{name}: " * (name not in (None, text)) + repeated(times, text)


def _variant(block: Redundancy) -> Hashable:
    return block.scheme, block.own_amounts, block.adjudicator, block.test


def _settings(block: Redundancy) -> Iterator[tuple[str, str]]:
    for key, value in block.written.items():
        if key in block.adjudicators:
            yield key, heading(block.adjudicators[key])
        elif isinstance(value, dict):
            yield from ((f"{key}.{inner}", item) for inner, item in value.items())
        elif isinstance(value, str):
            yield key, value


def _differences(rivals: list[dict[str, str]]) -> Iterator[str]:
    """For each offer, the settings that not all share. A price counts only if the others do not suffice."""
    keys = dict.fromkeys(key for rival in rivals for key in rival)
    differing = [key for key in keys if len({rival.get(key) for rival in rivals}) > 1]
    for shown in ([key for key in differing if key != "cost"], differing):
        if len({tuple(map(rival.get, shown)) for rival in rivals}) == len(rivals):
            for rival in rivals:
                stated = [f"{key} {rival[key]}" for key in shown if key in rival]
                yield ", ".join(stated or [f"no {key}" for key in shown])
            return
    yield from (f"offer {number}" for number in range(1, len(rivals) + 1))
