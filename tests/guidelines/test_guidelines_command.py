import pytest

PRESETS = ["alladio-2020", "asb-036", "epa-8000", "eu-2021-808", "eurachem", "ich-m10", "ich-q2", "sante-2021"]


def test_lists_every_preset_with_its_source_and_how_far_it_was_checked(cli):
    listed = cli("guidelines")
    assert listed.code == 0
    assert [name for name in PRESETS if name in listed.stdout] == PRESETS
    assert listed.stdout.count("Source:") == listed.stdout.count("Numbers checked:") == len(PRESETS)
    assert max(map(len, listed.stdout.splitlines())) <= 80


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ICH M10", "each within ±15% (±20% at the lowest level); in each run, 75% of them and 6 levels must pass"),
        ("ich-m10", "2/3 of the QCs, and 50% at each level, within ±15%"),
        ("asb-036", "75-125%; CV between lots at most 20%"),
        ("sante-2021", "mean recovery 70-120%"),
        ("sante-2021", "not against the official text"),
        ("eu-2021-808", "within -50 to +20% up to 1 µg/kg, -30 to +20% under 10 µg/kg, ±20% above"),
        ("eurachem", "none: the spec sets them"),
    ],
)
def test_says_the_limits_in_words(cli, name, words):
    assert words in " ".join(cli("guidelines", name).stdout.split())


def test_json(cli):
    by_name = {one["name"]: one for one in cli("guidelines", "--json").json["guidelines"]}
    assert list(by_name) == PRESETS
    assert by_name["sante-2021"]["acceptance"]["qc_recovery"] == [70, 120]
    assert by_name["asb-036"]["least_design"]["runs"] == 5


@pytest.mark.parametrize("name", PRESETS)
def test_a_copy_has_the_same_limits_under_another_name(cli, tmp_path, name):
    (tmp_path / "our-sop.yaml").write_text(cli("guidelines", name, "--yaml").stdout, "utf-8")
    [copy], [preset] = (cli("guidelines", one, "--json").json["guidelines"] for one in ("our-sop.yaml", name))
    assert {key for key in preset if copy[key] != preset[key]} - {"basis", "requirements"} == {"name", "checked"}
    assert [row | {"basis": None} for row in preset["requirements"]] == copy["requirements"]
    assert copy["basis"] == "not stated"


@pytest.mark.parametrize(("bias", "verdict"), [(10, "pass"), (10.1, "fail")])
def test_a_laboratorys_own_preset_sets_the_limits(cli, bench, bias, verdict):
    text = cli("guidelines", "asb-036", "--yaml").stdout.replace("bias: 20", "bias: 10")
    (bench.folder / "our-sop.yaml").write_text(text, "utf-8")
    bench.calibrate()
    bench.controls(10, [[bias] * 2] * 3)
    assert bench.verdict("./our-sop.yaml", "qc.bias") == verdict


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["ich-m1"], 'Did you mean "ich-m10"?'), (["--yaml"], "one guideline"), (["gone.yaml"], "no such file")],
)
def test_bad_usage(cli, arguments, words):
    refused = cli("guidelines", *arguments)
    assert (refused.code, refused.stdout) == (2, "")
    assert words in refused.stderr
