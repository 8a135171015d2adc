import io

import pytest

from tests.reports.sample_report import results
from valcli.reports.document import Bullets, Column, Mark, Paragraph, Table
from valcli.reports.renderers.terminal import Console, print_blocks, render_text


class Screen(io.StringIO):
    def isatty(self):
        return True


def printed(stream):
    print_blocks([results()], stream)
    return stream.getvalue()


@pytest.fixture(autouse=True)
def _colour_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)


def test_a_terminal_gets_colour_and_a_pipe_does_not():
    assert "\x1b[1;31mFAIL\x1b[0m" in printed(Screen())
    assert "\x1b" not in printed(io.StringIO())


@pytest.mark.parametrize(("name", "value"), [("NO_COLOR", "1"), ("TERM", "dumb")])
def test_colour_can_be_switched_off(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    assert "\x1b" not in printed(Screen())


def test_a_console_without_unicode_gets_letters_spelt_out():
    blocks = [Paragraph("17α-diol at 5 µg/L: ±20%, Δ6")]
    assert render_text(blocks, Console(encoding="ascii")) == "17alpha-diol at 5 ug/L: +/-20%, Delta6\n"
    assert render_text(blocks, Console(encoding="cp1252")) == "17alpha-diol at 5 µg/L: ±20%, Delta6\n"


def test_users_text_cannot_steer_the_terminal():
    assert render_text([Paragraph("[red]a\x1b[2J\r\nb")], Console(colour=True)) == "[red]a\\x1b[2J\\r b\n"


def test_long_names_and_sentences_fit_80_columns_and_lose_nothing():
    text = render_text([results("Q" * 150), Bullets([[Mark("fail"), " word" * 50]])], Console())
    assert max(map(len, text.splitlines())) <= 80
    assert (text.count("Q"), text.count("word")) == (150, 50)
    assert "+15.04" in text


@pytest.mark.parametrize("colour", [False, True])
def test_users_text_in_a_table_is_no_markup(colour):
    names = ["[bold]Benzo[a]pyrene", "[/]", ":smile:"]
    text = render_text([Table([*map(Column, names)], [names])], Console(colour=colour))
    assert [text.count(name) for name in names] == [2, 2, 2]


def test_wide_letters_keep_the_columns_in_line():
    table = Table([Column("Name"), Column("n")], [["咖啡因", 1], ["abcdef", 22]])
    assert render_text([table], Console()).splitlines()[2:] == ["咖啡因   1", "abcdef  22"]
