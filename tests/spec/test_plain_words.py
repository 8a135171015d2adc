"""Specs as they are typed by someone who has never written YAML."""

import pytest

from valcli.errors import InputError
from valcli.spec.study import load_spec


@pytest.fixture
def spec(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "study.yaml").write_bytes(f"version: 1\n{text}\n".encode(encoding))
        return load_spec(tmp_path / "study.yaml")

    return load


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (" unit: ng/mL", 2, "1 space too many"),
        ("title: a\n\n# remark\n unit: ng/mL", 5, "1 space too many"),
        ("samples:\n  - {match: A}\n   - {match: B}", 4, "1 space too many"),
        ("samples:\n   - {match: A}\n  - {match: B}\n  - {match: C}", 3, "1 space too many"),
        ("analytes:\n  - A\n   - B", 4, "read as one"),
        ("calibration:\n unit: ng/mL", 3, "start its line with no space"),
        ("unit:ng/mL\ntitle: a", 2, "Write unit: ng/mL"),
        ("acceptance:\n  cv:15", 2, "Write cv: 15"),
        ("unit = ng/mL\ntitle: a", 2, "Write unit: ng/mL"),
        ("title: vial 3: dry", 2, 'Write title: "vial 3: dry"'),
        ("exclude:\n- {sample: A, reason: deviation #12}", 3, 'reason: "deviation #12"}'),
        ("exclude:\n- {sample: A, reason: dry, cracked}", 3, "a comma ends a value"),
        ("samples:\n- match: {level}_x", 3, 'match: "{level}_x"'),
        ('title: "open\nunit: a', 2, "quotation mark is opened"),
        ("levels: [1, 2\nunit: a", 2, "bracket is opened"),
        ("levels: [2; 5; 10]", 2, "Semicolons do not"),
        ("levels: 2,5; 5; 10", 2, "[2.5, 5, 10]"),
        ("levels: [2,5; 5; 10]", 2, "Semicolons do not"),
        ("levels: {A: 2; B: 5}", 2, "not by semicolons"),
        ("levels: 2, 5, 10", 2, "[2, 5, 10]"),
        ("levels: [0.5, 2,5, 10]", 2, "With its comma, 2,5"),
        ("levels: {A: 2,5, B: 7,5}", 2, "Write 2.5"),
        ("acceptance: {bias: 7,5}", 2, "Write 7.5"),
        ("```\nunit: a", 2, "no part of a spec"),
        ("weight: 1/x", 2, "such as calibration"),
        ("untis: ng/mL", 2, 'Did you mean "unit"?'),
        ("exclusions: []", 2, 'Did you mean "exclude"?'),
        (r'data: ["exports\run1.csv"]', 2, "single quotes"),
        (r'data: [{file: "exports\01.csv"}]', 2, "single quotes"),
        (r'guideline: "C:\Users\sop.yaml"', 2, "single quotes"),
    ],
)
def test_a_slip_is_named_at_its_line(spec, text, line, words):
    with pytest.raises(InputError) as refusal:
        spec(text)
    assert words in str(refusal.value)
    assert refusal.value.line == line


@pytest.mark.parametrize("key", ["operator", "colour"])
def test_a_key_that_is_like_none_gets_no_guess_and_no_long_list(spec, key):
    with pytest.raises(InputError) as refusal:
        spec(f"{key}: x")
    assert "Did you mean" not in refusal.value.fix
    assert refusal.value.fix.count(",") < 3


@pytest.mark.parametrize(
    ("typed", "read", "warnings"),
    [
        ("see deviation #12", "see deviation #12", 1),
        ("see # 12", "see # 12", 1),
        ("see #DEV-12, page 2  # ask Jo", "see #DEV-12, page 2", 1),
        ("vial dry #cracked", "vial dry", 1),
        ("vial dry  # 3 May, by the door", "vial dry", 0),
        ('"see #12"  #13', "see #12", 0),
    ],
)
def test_a_reason_is_never_cut_in_silence(spec, typed, read, warnings):
    loaded = spec(f"exclude:\n  - sample: A\n    reason: {typed}")
    assert (loaded.model.exclude[0].reason, len(loaded.document.warnings)) == (read, warnings)


@pytest.mark.parametrize(
    ("typed", "words"), [("[A; B]", "semicolon"), ("A, B", "[A, B]"), ("[2,4-D]", "in quotes"), ("PCB #28", "comment")]
)
def test_an_error_at_a_doubtful_name_says_how_it_was_read(spec, typed, words):
    assert words in str(spec(f"analytes: {typed}").error(["analytes"], "It is not in the data."))


@pytest.mark.parametrize(
    "text",
    [
        "levels: [0.5,1,2,5]",
        "acceptance:\n  cv: 15 #20",
        "data:\n  - day1.csv #1st",
        r'data: ["exports\\run1.csv", "\u00b5.csv"]',
        r'title: "two\nlines"',
        "title: Méthode à 5 °C, ÄÖÜ, ΔΓ, метод ТЕСТ, 方法",
    ],
)
def test_a_sound_spec_gets_no_word(spec, text):
    assert spec(text).document.warnings == ()


@pytest.mark.parametrize("console", ["cp437", "cp850", "cp852", "cp866", "cp1252"])
def test_a_spec_from_powershells_redirection_keeps_its_letters(spec, console):
    loaded = spec("unit: µg/L\nanalytes: [5α-diol, Caféine]".encode().decode(console), "utf-16")
    assert (loaded.method.unit, *loaded.model.analytes) == ("µg/L", "5α-diol", "Caféine")
    assert "PowerShell" in loaded.document.warnings[0]
