"""The named things in the files of one model, and the scopes in which their names are looked up."""

from collections.abc import Iterable

from optft.frozen import frozen
from optft.reading.diagnostics import Diagnostic, Diagnostics, quoted
from optft.reading.suggestions import suggest
from optft.reading.xml_elements import Element

EVENTS = ("gate", "basic-event", "house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")


@frozen(eq=False)
class Definition:
    """A gate, event, parameter or common-cause group. A private one is named by its whole path."""

    kind: str
    name: str
    element: Element
    scope: tuple[str, ...]
    group: "Definition | None" = None  # the common-cause group that defines this event

    @property
    def body(self) -> Element:
        """Its one formula or expression."""
        found = contents(self.element)
        if len(found) != 1:
            what = {"gate": "formula", "basic-event": "probability"}.get(self.kind, "value")
            raise self.element.error(f"it needs one {what}, and has {len(found) or 'none'}")
        return found[0]

    @property
    def label(self) -> str:
        return " ".join(
            " ".join(child.text for child in self.element.children if child.tag == "label").split()
        )


def contents(element: Element) -> list[Element]:
    """The children that have a meaning."""
    return [child for child in element.children if child.tag not in _REMARKS]


class Definitions:
    """All that the files define. Gates and events share one set of names, and parameters have their own."""

    def __init__(self, roots: Iterable[Element], diagnostics: Diagnostics) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self._by_path: dict[tuple[bool, str], Definition] = {}
        self._diagnostics = diagnostics
        for root in roots:
            if root.tag != "opsa-mef":
                raise root.error("this is not an Open-PSA file, which is one <opsa-mef> element")
            self._collect(root, (), private=False)

    def find(self, reference: Element, scope: tuple[str, ...]) -> Definition | None:
        """What a reference means: something of that name in its scope, else a public name or a whole path."""
        name, is_parameter = reference.attributes.get("name", "").strip(), reference.tag == "parameter"
        return (
            self._by_path.get((is_parameter, ".".join((*scope, name))))
            or (self.parameters if is_parameter else self.events).get(name)
            or self._by_path.get((is_parameter, name))
        )

    def resolve(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        """As `find`, but a name that is unknown, or of another kind, is an error."""
        name, found = reference.required("name"), self.find(reference, scope)
        kind = reference.attributes.get("type") if reference.tag == "event" else reference.tag
        if found is None:
            known = self.parameters if kind == "parameter" else self.events
            fix = suggest(name, [other for other in known if kind in (None, known[other].kind)])
            raise reference.error(f"it is not defined; {fix}. `optft convert` joins a model of several files")
        if kind not in (None, found.kind):
            raise reference.error(f"{quoted(name)} is a {found.kind}, defined at {found.element.place}")
        return found

    def _collect(self, container: Element, scope: tuple[str, ...], private: bool) -> None:
        for element in contents(container):
            hidden = element.attributes.get("role", "private" if private else "public") == "private"
            kind = element.tag.removeprefix("define-")
            if element.tag in _CONTAINERS:
                inner = () if element.tag == "model-data" else (*scope, element.required("name"))
                self._collect(element, inner, hidden)
            elif element.tag == "define-CCF-group":
                group = Definition("CCF-group", element.required("name"), element, scope)
                for members in (child for child in element.children if child.tag == "members"):
                    for member in members.children:
                        self._define("basic-event", member, scope, hidden, group)
            elif element.tag != kind and kind in (*EVENTS, "parameter"):
                self._define(kind, element, scope, hidden)
            else:
                self._diagnostics.add(_unsupported(element))

    def _define(
        self,
        kind: str,
        element: Element,
        scope: tuple[str, ...],
        private: bool,
        group: Definition | None = None,
    ) -> None:
        path = ".".join((*scope, element.required("name")))
        name = path if private else element.required("name")
        known = self.parameters if kind == "parameter" else self.events
        if earlier := known.get(name):
            # A member of a group may also be declared by itself, for the sake of a label.
            if earlier.group and not group and kind == "basic-event" and not contents(element):
                return
            if not group or earlier.group or earlier.kind != kind or contents(earlier.element):
                self._diagnostics.add(element.diagnostic(f"it is already defined at {earlier.element.place}"))
                return
            self._by_path.pop((False, ".".join((*earlier.scope, name))), None)
        known[name] = self._by_path[kind == "parameter", path] = Definition(kind, name, element, scope, group)


def _unsupported(element: Element) -> Diagnostic:
    if element.tag == "include":
        return element.diagnostic("other files are not read; remove it, and give them all to `optft convert`")
    return element.diagnostic(
        "this is not supported: optft reads fault trees, with their events, parameters and beta-factor groups"
    )
