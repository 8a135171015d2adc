import re

from valcli.cli.app import HELP_ORDER


def test_commands_are_listed_in_the_order_of_their_use(cli):
    listed = re.findall(r"(?m)^  (\w+)", cli("--help").stdout.partition("Commands:")[2])
    assert listed[:3] == ["init", "check", "run"]
    assert listed[: len(HELP_ORDER)] == list(HELP_ORDER)
