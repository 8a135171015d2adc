from pathlib import Path

import jsonschema
import pytest
import yaml

from valcli.spec.doe import DoeModel
from valcli.spec.standards import StandardsModel

SPECS = Path(__file__).parents[2] / "specs"


@pytest.mark.parametrize("path", [*sorted(SPECS.glob("doe-*.yaml")), SPECS / "standards.yaml"], ids=lambda p: p.stem)
def test_the_examples_follow_their_schema(path):
    spec = yaml.safe_load(path.read_text(encoding="utf-8"))
    schema = (DoeModel if "doe" in spec else StandardsModel).model_json_schema()
    assert not list(jsonschema.Draft202012Validator(schema).iter_errors(spec))


def test_the_robustness_example_finds_the_simulated_effect(cli):
    outcome = cli("doe", "fit", SPECS / "doe-robustness.yaml", "--json")
    effects = [(response["name"], each) for response in outcome.json["responses"] for each in response["robustness"]]
    ((name, failure),) = [(name, each) for name, each in effects if each["verdict"] != "pass"]
    assert (outcome.code, name, failure["factor"]) == (1, "Theophylline", "pH")
    assert failure["lower"] < 8 < failure["upper"]
