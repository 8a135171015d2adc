"""The ferritin example of CLSI EP15-A3, as the vignette of the R package CLSIEP15 prints it."""

import pytest


def test_repeatability_and_within_laboratory_precision(result_of):
    (level,) = result_of("clsi-ep15")["analytes"][0]["levels"]
    assert (level["mean"], level["rsd_r"], level["rsd_ip"]) == pytest.approx((140.12, 1.268655, 1.703873), abs=5e-7)
