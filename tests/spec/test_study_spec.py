import pytest

from valcli.errors import InputError
from valcli.spec.levels import nominal_of
from valcli.spec.patterns import match_name
from valcli.spec.study import load_spec


@pytest.fixture
def spec(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "study.yaml"
        path.write_bytes(text.encode(encoding))
        return load_spec(path)

    return load


@pytest.mark.parametrize(
    ("text", "statistics"),
    [
        ("title: x", "published"),
        ("version: 1", "published"),
        ("version: 2", "by-run"),
        ("version: 1\nstatistics: By run", "by-run"),
        ("version: 2.0\nstatistics: published", "published"),
    ],
)
def test_the_version_sets_the_default_statistics(spec, text, statistics):
    loaded = spec(f"{text}\nanalytes: {{A: {{unit: ng}}}}")
    assert loaded.method.statistics == loaded.analytes[0].method.statistics == statistics


def test_names_stay_text(spec):
    loaded = spec("analytes: [NO, 1e3, 1:10, 007, null-oxide, 1.10]")
    assert [analyte.name for analyte in loaded.analytes] == ["NO", "1e3", "1:10", "007", "null-oxide", "1.10"]


def test_scientific_notation_is_a_number_where_one_is_due(spec):
    assert spec("levels: [1e-3, 2E-3, 0.005]\nanalytes: [A]").analytes[0].levels == (0.001, 0.002, 0.005)


@pytest.mark.parametrize(
    ("typed", "meant"), [("1/x2", "1/x^2"), ("1/x²", "1/x^2"), ("1/X", "1/x"), ("none", "1"), (1, "1")]
)
def test_weights_as_people_type_them(spec, typed, meant):
    assert spec(f"calibration: {{weight: {typed}}}").method.calibration.weight == meant


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_specs_as_windows_saves_them(spec, encoding):
    assert spec("unit: µg/L\r\nanalytes:\r\n  - Caféine\r\n", encoding).analytes[0].method.unit == "µg/L"


def test_an_analyte_overrides_single_keys_and_inherits_the_rest(spec):
    loaded = spec("""
        calibration: {model: linear, weight: 1/x}
        acceptance: {cv: 10}
        analytes:
          A: {calibration: {weight: 1}, acceptance: {bias: null}}
          B:
    """)
    first, second = (analyte.method for analyte in loaded.analytes)
    assert (first.calibration.model, first.calibration.weight) == ("linear", "1")
    assert (first.acceptance.cv, first.acceptance.bias, first.acceptance.ion_ratio) == (10, None, 20)
    assert (second.calibration.weight, second.acceptance.bias) == ("1/x", 20)


def test_a_wider_limit_is_not_undercut_by_the_presets_allowance(spec):
    lowest = spec("guideline: ich-m10\nacceptance: {bias: 25}").method.acceptance.lowest_level
    assert (lowest.bias, lowest.cv) == (None, 20)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("unit: ng/mL\ncalibraton: {}", 2, ['"calibraton"', '"calibration"']),
        ("analytes:\n  A:\n    calibration: {wieght: 1}", 3, ['"weight"']),
        ("unit: a\ntitle: b\nunit: c", 3, ["twice", "line 1"]),
        ("calibration:\n\tweight: 1", 2, ["tab"]),
        ("calibration:\n  weight: 1/z", 2, ["1/z", "1/x^2"]),
        ("title: x\nguideline: ich-m1", 2, ['"ich-m10"']),
        ("levels: [2, 5, ten]", 1, ['"ten" is not a number']),
        ("levels: [0,5, 1, 2,5]", 1, ["0,5", "one number or two"]),
        ("levels: [2, -5]", 1, ["-5"]),
        ("levels: {mix1: [1, 2]}\nanalytes:\n  A: {levels: mx1}", 3, ['"mix1"']),
        ("samples:\n  - {match: 'CAL{levle}', role: calibrator}", 2, ['"level"']),
        ("samples:\n  - {match: 'C*', role: calibrater}", 2, ['"calibrator"']),
        ("exclude:\n  - {sample: CAL1}", 2, ["reason"]),
        ("acceptance:\n  recovery: [115, 85]", 2, ["115 is not below 85"]),
        ("analytes: [A, B, a]", 1, ["twice"]),
        ("title: x\ncalibration: {include_zero: true, weight: 1/x}", 2, ["infinite at 0"]),
        ("surrogate: {compound: S}", 1, ["nominal"]),
        ("version: 3\nnew_key: 1", 1, ["version 3", "newer valcli"]),
        ("version: 10", 1, ["version 10", "newer valcli"]),
        ("version: 1\ndoe: {}", 2, ["valcli doe"]),
    ],
)
def test_a_mistake_names_its_line_and_its_fix(spec, text, line, words):
    with pytest.raises(InputError) as refusal:
        spec(text)
    assert refusal.value.line == line
    assert [word for word in words if word not in str(refusal.value)] == []


def _aliases(depth):
    lines = ["a0: &a0 [x, x, x, x, x, x, x, x, x, x]"]
    return "\n".join(lines + [f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 10)}]" for i in range(1, depth)])


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        pytest.param("# " + "x" * 5_000_000, "5 MB", id="size"),
        pytest.param("title: " + "[" * 100_000, "50", id="depth"),
        pytest.param(_aliases(12), "1,000,000", id="aliases"),
    ],
)
def test_a_spec_past_a_limit_is_refused_by_that_limit(spec, text, limit):
    with pytest.raises(InputError, match=f"limit of {limit}"):
        spec(text)


def test_a_spec_runs_no_code(spec, tmp_path):
    with pytest.raises(InputError, match="plain data"):
        spec(f"title: !!python/object/apply:os.mkdir ['{(tmp_path / 'made').as_posix()}']")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("label", ["3", "L3", "Cal 3", "C", "03", "level 3"])
def test_every_spelling_of_a_level_names_the_same_entry(label):
    assert nominal_of((2, 5, 10, 25), label) == 10


@pytest.mark.parametrize(
    ("pattern", "name", "fields"),
    [
        ("CAL{level}_{replicate}", "cal12_3", {"level": "12", "replicate": "3"}),
        ("*{level}", "Std 12", {"level": "12"}),
        ("*_{nominal}ppb", "x_2,5ppb", {"nominal": "2,5"}),
        ("QC (low)*", " qc  (LOW) 2", {}),
        ("CAL{level}", "CAL1_rerun", None),
    ],
)
def test_name_patterns(pattern, name, fields):
    assert match_name(pattern, name) == fields
