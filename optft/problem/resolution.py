"""Fills a file's overrides, parameters and tables into its data, so that it needs nothing else."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, partial
from typing import Any

from optft.problem.components.component import read_component
from optft.problem.components.mentions import find_mentions
from optft.problem.components.sources import ErrorFinder, SourceReader, names_a_table
from optft.problem.components.transition_tables import fill_in_transitions
from optft.problem.outline import SCHEMA_KEY
from optft.problem.scope import Scope
from optft.problem.settings import Settings
from optft.problem.settings_reader import check_format, read_settings
from optft.reading.diagnostics import AbandonedError, Diagnostic, Diagnostics, InputError
from optft.reading.folder import Folder
from optft.reading.overrides import override
from optft.reading.parameters import Substitution

_TABLE_KEY = re.compile(r"components\.(\d+\.)?(table|sheet|encoding|columns(\..+)?)")


def resolved_data(
    data: dict[str, Any], overrides: Mapping[str, Any], folder: Folder, diagnostics: Diagnostics
) -> dict[str, Any]:
    """Plain data, with the overrides, the tables and the parameters all filled in."""
    into_components = {
        name: value
        for name, value in overrides.items()
        if _is_into_component(name, data.get("components"), overrides)
    }
    for name, value in overrides.items():
        if name not in into_components:
            data = override(data, name, value, diagnostics)
    check_format(data, diagnostics)
    substitution = Substitution(data, diagnostics)
    resolved: dict[str, Any] = substitution.copy(
        {
            key: None if key == "components" else data[key]
            for key in data
            if key not in ("parameters", SCHEMA_KEY)
        }
    )
    resolved = {key: None if value == "" else value for key, value in resolved.items()}
    if "$" in str(resources := resolved.get("resources")):  # an unknown parameter: its column would be blamed
        diagnostics.stop_on_errors()
    resources = list(map(str, resources)) if isinstance(resources, list) else []
    mentions = find_mentions(resolved, resources)
    mentions.names.update(step for name in into_components for step in name.split(".")[1:2])
    reader = SourceReader(folder, substitution, resources, mentions, _error_finder(data, resolved, folder))
    parts = {"components": reader.components(data.get("components"))}
    for name, value in into_components.items():
        parts = override(parts, name, value, diagnostics)
    if not isinstance(data.get("components"), str):  # every row of a bare table must be sound
        substitution.unmentioned = cache(partial(mentions.missed, parts["components"]))
    resolved["components"] = substitution.copy(parts["components"], ("components",)) or None
    fill_in_transitions(resolved["components"], folder, substitution)
    if "demand" in mentions.keys:
        from optft.problem.system.demand_tables import fill_in_demands

        fill_in_demands(resolved, folder)
    if hidden := substitution.hidden():
        resolved["decide"] = _with_outermost(hidden, resolved.get("decide"), diagnostics)
    return resolved | {"parameters": substitution.names}


def _with_outermost(parameters: dict[str, Any], decide: Any, diagnostics: Diagnostics) -> Any:
    """The file's `decide`, with these parameters as decisions of one value, which inner ones may hide."""
    if not isinstance(decide := decide or {}, dict):
        return decide
    for name in sorted(parameters.keys() & decide.keys()):
        diagnostics.warn(("parameters", name), "the decision of this name hides it from the whole system")
    return {name: [value] for name, value in parameters.items()} | decide


def _is_into_component(name: str, components: object, overrides: Mapping[str, Any]) -> bool:
    """Whether an override changes a component, and so must wait for the tables, or something else."""
    source = overrides.get("components", components)
    has_table_keys = isinstance(source, list) or names_a_table(source)
    return name.startswith("components.") and not (has_table_keys and _TABLE_KEY.fullmatch(name))


def _error_finder(data: dict[str, Any], resolved: dict[str, Any], folder: Folder) -> ErrorFinder:
    """A function that reads a component on trial, and gives its first error without recording it."""

    @cache
    def settings() -> Settings | None:
        with suppress(AbandonedError, InputError):
            return read_settings(resolved | {"parameters": []}, Diagnostics(lambda _: ""), {})[0]
        return None

    def first_error(name: str, keys: dict[str, Any]) -> Diagnostic | None:
        if (valid := settings()) is None:
            return None
        trial = Diagnostics(lambda _: "")
        if any("$" in cell for cell in keys.values()):
            keys = Substitution(data, trial).copy(keys, ("components", name))
        read_component(name, keys, Scope(valid, trial, folder))
        return next(iter(trial.errors), None)

    return first_error
