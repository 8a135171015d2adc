"""The certified values of NIST's Statistical Reference Datasets."""

import math

import pytest


def certified(values, digits=10):
    return pytest.approx(values, rel=10**-digits, abs=0)


def test_norris(result_of):
    line = result_of("nist-norris")["analytes"][0]["calibration"]
    assert line["coefficients"] == certified([-0.262323073774029, 1.00211681802045])
    assert line["standard_errors"] == certified([0.232818234301152, 0.429796848199937e-03])
    assert (line["residual_sd"], line["r2"]) == certified((0.884796396144373, 0.999993745883712))


def test_pontius(result_of):
    parabola = result_of("nist-pontius")["analytes"][0]["calibration"]
    assert parabola["coefficients"] == certified([0.673565789473684e-03, 0.732059160401003e-06, -0.316081871345029e-14])
    assert parabola["standard_errors"] == certified(
        [0.107938612033077e-03, 0.157817399981659e-09, 0.486652849992036e-16]
    )
    assert (parabola["residual_sd"], parabola["r2"]) == certified((0.205177424076185e-03, 0.999999900178537))


@pytest.mark.parametrize(
    ("name", "per_day", "between", "within", "digits"),
    [
        ("SiRstv", 5, 1.27865654000000e-02, 1.08318280000000e-02, 10),
        ("AtmWtAg", 24, 3.63834187500000e-09, 2.28155932971014e-10, 8),
    ],
)
def test_precision_follows_from_the_certified_mean_squares(result_of, name, per_day, between, within, digits):
    (level,) = next(one for one in result_of("nist-anova")["analytes"] if one["name"] == name)["levels"]
    sds = [level[rsd] * level["mean"] / 100 for rsd in ("rsd_r", "rsd_ip")]
    assert sds == certified([math.sqrt(within), math.sqrt(within + (between - within) / per_day)], digits)


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("NoInt1", (2.07438016528926, 0.165289256198347e-01, 3.56753034006338, 0.999365492298663)),
        ("NoInt2", (0.727272727272727, 0.420827318078432e-01, 0.369274472937998, 0.993348115299335)),
    ],
)
def test_lines_through_the_origin(result_of, name, figures):
    line = next(one for one in result_of("nist-no-intercept")["analytes"] if one["name"] == name)["calibration"]
    assert (line["coefficients"][1], line["standard_errors"][1], line["residual_sd"], line["r2"]) == certified(figures)
