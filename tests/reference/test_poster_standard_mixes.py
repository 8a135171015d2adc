"""Table 2 of the poster on standard mixes, from responses that are constructed to have its means and CVs."""


def test_its_five_verdicts(result_of):
    verdicts = [analyte["status"] for analyte in result_of("poster-standard-mixes")["analytes"]]
    assert verdicts == ["pass", "pass", "fail", "pass", "fail"]
