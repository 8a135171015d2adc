"""The schemas hold for specs as a plain YAML parser reads them, and for the results."""

import copy
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from valcli.errors import InputError
from valcli.reports.provenance import provenance_schema
from valcli.reports.validation.schema import result_schema
from valcli.spec.doe import DoeModel
from valcli.spec.guidelines import PRESETS
from valcli.spec.loader import load_document
from valcli.spec.schema import doe_schema, guideline_schema, spec_schema, standards_schema
from valcli.spec.standards import StandardsModel
from valcli.spec.study_model import StudyModel

SPECS = Path(__file__).parents[2] / "specs"
KINDS = {
    "doe": (DoeModel, Draft202012Validator(doe_schema())),
    "standards": (StandardsModel, Draft202012Validator(standards_schema())),
    "spec": (StudyModel, Draft202012Validator(spec_schema())),
}
RESULT = Draft202012Validator(provenance_schema(result_schema()))
FACTORS = "factors: {A: [1, 2], B: {low: 1, high: 2, units: V}}"


def kind_of(text):
    keys = yaml.safe_load(text)
    return next((kind for kind in KINDS if kind in keys), "spec")


def examples(*kinds):
    return [path for path in sorted(SPECS.glob("*.yaml")) if kind_of(path.read_bytes()) in kinds]


def test_without_a_kind_one_document_holds_every_schema(cli):
    document = cli("schema").json
    assert list(document) == ["spec", "result", "standards", "doe", "guideline"]
    for kind, schema in document.items():
        Draft202012Validator.check_schema(schema)
        assert cli("schema", kind).json == schema


def test_a_schema_goes_to_a_file(cli):
    assert cli("schema", "spec", "-o", "spec.json").stdout == ""
    assert Path("spec.json").read_text(encoding="utf-8") == cli("schema", "spec").stdout


def test_an_unknown_kind_suggests_the_nearest(cli):
    outcome = cli("schema", "results")
    assert outcome.code == 2
    assert 'Did you mean "result"?' in outcome.stderr


@pytest.mark.parametrize("path", examples(*KINDS), ids=lambda path: path.name)
def test_each_example_fits_its_schema(path):
    KINDS[kind_of(path.read_bytes())][1].validate(yaml.safe_load(path.read_bytes()))


@pytest.mark.parametrize("path", sorted(PRESETS.glob("*.yaml")), ids=lambda path: path.name)
def test_each_preset_fits_the_schema_of_a_guideline(path):
    Draft202012Validator(guideline_schema()).validate(yaml.safe_load(path.read_bytes()))


@pytest.mark.parametrize(
    "text",
    [
        "analytes: [NO, 1e3, 007, Caffeine]",
        "analytes: Caffeine",
        "analytes: {Caffeine: , NO: {levels: mix1, aliases: nitric oxide, internal_standard: none}}",
        "analytes: [Caffeine, Theine: {calibration: {weight: 1/x²}}]",
        "calibration: {weight: 1}",
        "calibration: {weight: none, model: Linear, include_zero: yes}",
        "calibration: {weight: 1/x2, alpha: 1e-2}",
        "calibration:",
        "data: peaks.csv",
        "data: [a.csv, {file: b.csv, day: 2, role: QC}, {file: c.csv, day: 2024-03-01, columns: {nominal: Spiked}}]",
        "levels: [1e-3, 0.5, 2]",
        "levels: {1: 2, 2: 5}",
        "levels: {mix1: [2, 5], mix2: {A: 100, B: 200}}",
        "samples: {match: 'QC*', role: post-spike, level: 3}",
        "exclude:",
        "surrogate: none",
        "acceptance: {bias: 15%, cv: null, recovery: off, horrat: none, profile: horwitz, routine: {share: 2/3}}",
        "require: recovery",
        "{standards: {new: 'N*', old: [A, B]}, analytes: [X, {name: Y, limit: 5}], internal_standard: TPP}",
        f"doe: {{{FACTORS}, design: face-centred, responses: {{area: max, width: {{goal: minimise}}}}}}",
        f"doe: {{{FACTORS}, design: {{type: ccd, center_points: 3}}}}",
        "doe: {factors: [{name: A, low: 1, high: 2}], design: {kind: factorial, fraction: half}}",
    ],
)
def test_what_valcli_reads_fits_the_schema(text, tmp_path):
    model, validator = KINDS[kind_of(text)]
    (tmp_path / "spec.yaml").write_text(text, encoding="utf-8")
    load_document(tmp_path / "spec.yaml", model)
    validator.validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    "text",
    [
        "calibraton: {weight: 1}",
        "calibration: {wieght: 1}",
        "calibration: {weight: 1/z}",
        "calibration: {weight: 2}",
        "analytes: {Caffeine: {level: mix1}}",
        "data: [{file: a.csv, dya: 1}]",
        "data: [{day: 1}]",
        "samples: [{match: 'QC*', role: control}]",
        "exclude: [{sample: CAL1}]",
        "acceptance: {bias: wide}",
        "acceptance: {bias: -5}",
        "acceptance: {recovery: [85]}",
        "design: {days: 2.5}",
        "levels: [2, -5]",
        "title: [a, b]",
        "version: 3",
        "standards: {reference: 'N*'}",
        "standards: {reference: 'N*', test: 'O*', limit: 100}",
        "doe: {factors: {A: {low: 1}}}",
        "doe: {factors: [{name: A, low: 1, high: 2, stpe: 1}]}",
        f"doe: {{{FACTORS}, design: {{centre_points: 3}}}}",
    ],
)
def test_what_valcli_refuses_does_not_fit(text, tmp_path):
    model, validator = KINDS[kind_of(text)]
    (tmp_path / "spec.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError):
        load_document(tmp_path / "spec.yaml", model)
    assert not validator.is_valid(yaml.safe_load(text))


@pytest.mark.parametrize("path", examples("spec"), ids=lambda path: path.name)
def test_the_schema_names_every_key_of_each_examples_result(cli, path):
    closed = copy.deepcopy(RESULT.schema)
    for record in (closed, *closed["$defs"].values()):
        assert set(record["required"]) <= record["properties"].keys()
        record["additionalProperties"] = False
    Draft202012Validator(closed).validate(cli("run", path, "--json", "--reports", "json").json)


def test_a_result_may_gain_keys_but_not_lose_or_change_them(cli):
    result = cli("run", SPECS / "brevik.yaml", "--json", "--reports", "json", "--analyte", "1-OHPHN").json
    analyte = result["analytes"][0]
    result["later"] = analyte["later"] = analyte["levels"][0]["later"] = 1
    RESULT.validate(result)
    assert not RESULT.is_valid(result | {"status": "fine"})
    assert not RESULT.is_valid(result | {"format": 2})
    assert not RESULT.is_valid(result | {"analytes": [analyte | {"detection": analyte["detection"] | {"lod": "2"}}]})
    del analyte["checks"]
    assert not RESULT.is_valid(result)
