"""Arguments in, one API call, a report out."""

import sys
from copy import copy
from typing import Annotated

import typer

import optft
from optft.cli import convert_command, file_commands, problem_commands, study_command
from optft.report.terminal.encoding import use_stand_ins

app = typer.Typer(
    help="Find the best fault-tolerant design for a budget or a target, and what each further nine costs.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_MODULES = (problem_commands, study_command, convert_command, file_commands)
for _module in _MODULES:
    app.add_typer(_module.commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"optft {optft.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _narrowed(name: str) -> typer.Typer:
    """The app with just the command of this name, if there is one. Typer sets up each that it is given."""
    every = (command for module in _MODULES for command in module.commands.registered_commands)
    if not (named := [one for one in every if one.callback and one.callback.__name__ == name]):
        return app
    narrow = copy(app)
    narrow.registered_groups, narrow.registered_commands = [], named
    return narrow


def main() -> None:
    use_stand_ins(sys.stdout)
    use_stand_ins(sys.stderr)
    _narrowed("".join(sys.argv[1:2]))(prog_name="optft")
