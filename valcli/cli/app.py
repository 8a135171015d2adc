"""The `valcli` command and its subcommands."""

from __future__ import annotations

import importlib
import pkgutil
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from valcli.cli import commands
from valcli.version import VERSION

HELP = """Validate quantitative GC-MS and LC-MS methods from instrument exports.

Example: valcli init export.csv -o study.yaml, then valcli check study.yaml, then valcli run study.yaml

Exit codes: 0 passed, 1 a check failed, 2 bad input, 3 incomplete, 70 a bug in valcli.
"""
HELP_ORDER = (
    "init",
    "check",
    "run",
    "exclude",
    "compare",
    "verify",
    "batch",
    "plan",
    "convert",
    "quantify",
    "standards",
    "doe",
    "guidelines",
)


class _InOrderOfUse(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return sorted(self.commands, key=lambda name: (*HELP_ORDER, name).index(name))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"valcli {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """The options that come before a command."""


def build_app(asked: str | None = None) -> typer.Typer:
    """The application, with the command of every module in `commands`, or with the one that is `asked` for."""
    app = typer.Typer(
        name="valcli",
        cls=_InOrderOfUse,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(help=HELP)(_options)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [asked] if asked in names else names:
        importlib.import_module(f"{commands.__name__}.{name}").register(app)
    return app
