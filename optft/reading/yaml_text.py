"""YAML as plain data. Scalars stay text, so that `007` and `no` are names and decimals lose no digit."""

import re
import warnings
from itertools import islice
from typing import Any

from ruamel.yaml import YAML, MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from optft.reading.diagnostics import KeyPath, quoted
from optft.reading.files import UnreadableError
from optft.reading.parameters import MAX_REPEATED, TOO_REPETITIVE
from optft.reading.syntax import syntax_error

_STANDARD = "tag:yaml.org,2002:"
_PLAIN_TAGS = {"str", "int", "float", "bool", "null", "map", "seq", "timestamp", "merge", "value"}


class _Parser(YAML):
    """ruamel's parser, which would search its folder for plug-ins each time that it is made."""

    def official_plug_ins(self) -> list[str]:
        return []


def compose(text: str) -> Node | None:
    """The tree of YAML nodes, each of which knows its line."""
    text = _without_tabs(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            documents = _Parser(typ="safe", pure=True).compose_all(text)
            # A closing `---` starts another document, with nothing in it.
            filled: list[Node] = list(islice((node for node in documents if _is_filled(node)), 2))
    except MarkedYAMLError as error:
        raise _explained(error, text) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise UnreadableError(f"remove the control character U+{error.character:04X}", line) from None
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        raise UnreadableError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    if len(filled) > 1:
        fix = "remove the `---` before it, or move it to a file of its own"
        raise UnreadableError(f"a second YAML document starts here; {fix}", _line(filled[1]))
    return filled[0] if filled else None


def _is_filled(document: Node) -> bool:
    return not isinstance(document, ScalarNode) or bool(document.value or document.style)


def plain(root: Node | None) -> tuple[Any, list[UnreadableError]]:
    """The nodes as dicts, lists and text, and the errors after which the rest could still be read."""
    builder = _Builder()
    return builder.value(root), builder.recoverable


def line_of(node: Node | None, path: KeyPath) -> int | None:
    """The line of the last step of `path` that is written in the file."""
    line = None
    for step in path:
        if isinstance(node, MappingNode):
            pair = next((pair for pair in node.value if str(pair[0].value).strip() == step), None)
            if pair is None:
                break
            line, node = _line(pair[0]), pair[1]
        elif isinstance(node, SequenceNode) and isinstance(step, int) and step < len(node.value):
            node = node.value[step]
            line = _line(node)
        else:
            break
    return line


class _Builder:
    """Builds plain data from nodes. An alias gives the same object again, so only a merge is expanded."""

    def __init__(self) -> None:
        self._done: dict[int, Any] = {}
        self._merged = 0
        self.recoverable: list[UnreadableError] = []

    def value(self, node: Node | None) -> Any:
        # A value that was left blank stays as empty text: unlike `null`, it is probably a mistake.
        if node is None or (node.tag == f"{_STANDARD}null" and node.value):
            return None
        if id(node) in self._done:
            return self._done[id(node)]
        if str(node.tag).removeprefix(_STANDARD) not in _PLAIN_TAGS:
            raise UnreadableError(f"the tag {quoted(node.tag)} is not supported; remove it", _line(node))
        if isinstance(node, SequenceNode):
            items = self._done[id(node)] = []
            items.extend(self.value(item) for item in node.value)
            return items
        return self._mapping(node) if isinstance(node, MappingNode) else node.value

    def _mapping(self, node: MappingNode) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        self._done[id(node)] = mapping
        lines: dict[str, int] = {}
        for key, value in _rejoined(node) if node.flow_style else node.value:
            if not isinstance(key.value, str):
                raise UnreadableError("a key must be a name, not a list or a mapping", _line(key))
            if key.value in lines:
                message = f"{quoted(key.value)} is given twice, first on line {lines[key.value]}; keep one"
                self.recoverable.append(UnreadableError(message, _line(key)))
                continue
            lines[key.value] = _line(key)
            if key.tag == f"{_STANDARD}merge":
                self._merge(self.value(value), mapping, _line(key))
            else:
                mapping[key.value] = self.value(value)
        return mapping

    def _merge(self, bases: Any, mapping: dict[str, Any], line: int) -> None:
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                raise UnreadableError("'<<' must be followed by a mapping", line)
            self._merged += len(base) + 1
            if self._merged > MAX_REPEATED:
                raise UnreadableError(TOO_REPETITIVE, line)
            mapping.update({name: item for name, item in base.items() if name not in mapping})


def _rejoined(node: MappingNode) -> list[tuple[Node, Node]]:
    """The pairs of a mapping in braces, with `cost: 1,50` made whole: YAML splits it at the comma."""
    pairs: list[tuple[Node, Node]] = []
    for key, value in node.value:
        if pairs and value.value == "" and _are_halves(first := pairs[-1][1], key):
            whole = ScalarNode(first.tag, f"{first.value},{key.value}", first.start_mark, key.end_mark)
            pairs[-1] = pairs[-1][0], whole
        else:
            pairs.append((key, value))
    return pairs


def _are_halves(first: Node, second: Node) -> bool:
    """Whether two nodes are the digits on either side of a comma, with no space between."""
    return (
        all(isinstance(half, ScalarNode) and not half.style for half in (first, second))
        and first.end_mark.index + 1 == second.start_mark.index
        and re.fullmatch(r"\d\d", first.value[-1:] + second.value[:1]) is not None
        and len(first.value) < 100
    )


def _without_tabs(text: str) -> str:
    """The text with spaces for tabs, which YAML forbids. Their width matters only beside spaces."""
    if "\t" not in text:
        return text
    tabbed = re.search(r"(?m)^ *\t[ \t]*+[^#\n]", text)
    if tabbed and re.search(r"(?m)^ [ \t]*+[^#\n]", text):
        message = "this line is indented with a tab, but others with spaces; use spaces throughout"
        raise UnreadableError(message, text.count("\n", 0, tabbed.start()) + 1)
    return re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text).replace("\t", " ")


def _line(node: Any) -> int:
    return int(node.start_mark.line) + 1


def _explained(error: MarkedYAMLError, text: str) -> UnreadableError:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    opened = error.context_mark.line + 1 if error.context_mark else line
    context = f" ({error.context}, from line {opened})" if opened != line else ""
    return syntax_error("YAML", f"{error.problem}{context}", text, line)


def entries_under(key: str, text: str) -> tuple[int, int]:
    """The line of a top-level key, and how many keys stand in block style right under it, without parsing."""
    section = re.search(rf"(?m)^{re.escape(key)}: *(?:#.*)?\r?\n((?:(?:[ #].*|\r?)\n)*+)", text + "\n")
    if not section or not (first := re.search(r"(?m)^( +)\w", section[1])):
        return 0, 0
    keys = re.findall(rf"(?m)^{first[1]}\w[^:\n]*:", section[1])
    return text.count("\n", 0, section.start()) + 1, len(keys)
