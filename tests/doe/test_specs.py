from pathlib import Path

SPECS = Path(__file__).parents[2] / "specs"


def test_the_robustness_example_finds_the_simulated_effect(cli):
    outcome = cli("doe", "fit", SPECS / "doe-robustness.yaml", "--json")
    effects = [(response["name"], each) for response in outcome.json["responses"] for each in response["robustness"]]
    ((name, failure),) = [(name, each) for name, each in effects if each["verdict"] != "pass"]
    assert (outcome.code, name, failure["factor"]) == (1, "Theophylline", "pH")
    assert failure["lower"] < 8 < failure["upper"]
