"""The worked example of DIN 32645, as the R package chemCal quotes it."""

import pytest


def test_decision_and_detection_limit(result_of):
    limits = result_of("din-32645")["analytes"][0]["detection"]
    assert limits["decision_limit"] == pytest.approx(0.0698, abs=5e-5)
    assert limits["lod"] == pytest.approx(0.14, abs=5e-3)
    assert limits["calculated_loq"] == pytest.approx(0.21, abs=5e-3)
