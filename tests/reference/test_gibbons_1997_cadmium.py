"""The US EPA's cadmium data in Gibbons et al. (1997), with the limits that the R package EnvStats prints."""

import pytest


def test_hubaux_vos_limits(result_of):
    (cadmium,) = result_of("gibbons-1997-cadmium")["analytes"]
    (intercept, slope), limits = cadmium["calibration"]["coefficients"], cadmium["detection"]
    assert intercept + slope * limits["decision_limit"] == pytest.approx(7.677842, abs=5e-7)
    assert limits["lod"] == pytest.approx(12.364670, abs=5e-7)
