"""Shell completion, asked for as the shells' scripts ask for it."""

import pytest


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("qual", ["qualify"]), ("doe d", ["design"]), ("run --ana", ["--analyte"]), ("schema s", ["spec", "standards"])],
)
def test_bash_is_offered_commands_options_and_words(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_VALCLI_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"valcli {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli().stdout.split() == offered
