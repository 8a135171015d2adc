title: Brevik, validation
source: M. Brevik, MSc thesis, University of Bergen (2023); data of its Tables D.1 and D.2
shows: Weighted parabolas and their tests, the surrogate, trueness, precision and the uncertainty budget
command: run
spec: examples/specs/brevik.yaml
tables:
  - title: Table 6, calibration curves
    within_percent: 1
    why: >-
      The thesis computed from unrounded data, and prints them rounded. The tolerance has 1% more for that. The
      column 9-OHPHN of Table D.1 belongs to the row 4-OHPHN-d9 of Tables 6 and 8.
    at: analytes/name={0}/calibration
    columns:
      b0: coefficients/0
      u(b0): standard_errors/0
      b1: coefficients/1
      u(b1): standard_errors/1
      b2: coefficients/2
      u(b2): standard_errors/2
    rows:
      1-OHPHN: [-1.10e-03, 1.13e-03, 5.41e-02, 5.50e-03, 9.03e-04, 3.69e-04]
      2-OHPHN: [-4.93e-03, 1.47e-03, 1.02e-01, 7.17e-03, 7.79e-04, 4.80e-04]
      3-OHPHN: [-7.63e-03, 2.51e-03, 1.33e-01, 1.23e-02, 1.09e-03, 8.23e-04]
      4-OHPHN: [-3.09e-03, 1.87e-03, 8.51e-02, 9.13e-03, 1.27e-03, 6.12e-04]
      9-OHPHN: [-3.32e-03, 1.19e-03, 5.93e-02, 5.83e-03, 8.36e-04, 3.91e-04]
  - title: Table 8, Levene's test
    within_percent: 30
    why: The tolerance has 30% more, since the rounding of the data moves so small a p by that much.
    at: analytes/name={0}/calibration/tests
    columns: {p: levene/p}
    rows:
      1-OHPHN: [1.47e-05]
      2-OHPHN: [5.92e-03]
      3-OHPHN: [2.97e-03]
      4-OHPHN: [5.85e-05]
      9-OHPHN: [8.80e-08]
  - title: Table 8, Mandel's test with weight 1/x²
    within_percent: 3
    why: The tolerance has 3% more for the rounded data.
    at: analytes/name={0}/calibration/tests
    columns: {p: quadratic_term/p}
    rows:
      1-OHPHN: [2.16e-02]
      2-OHPHN: [1.18e-01]
      3-OHPHN: [1.96e-01]
      4-OHPHN: [4.89e-02]
      9-OHPHN: [4.24e-02]
  - title: Table 10, trueness line with weight 1/s²
    within_percent: 1
    why: The tolerance has 1% more for the rounded data.
    at: analytes/name={0}/trueness
    columns: {b0: intercept, u(b0): intercept_se, b1: slope, u(b1): slope_se}
    rows:
      1-OHPHN: [1.232, 0.679, 0.941, 0.038]
      2-OHPHN: [3.314, 0.590, 0.826, 0.043]
      3-OHPHN: [3.331, 0.874, 1.090, 0.055]
      4-OHPHN: [0.659, 0.652, 0.800, 0.029]
      9-OHPHN: [-0.424, 2.058, 0.290, 0.047]
  - title: Table 14, test of proportional bias
    within_percent: 3
    why: >-
      The tolerance has 3% more for the rounded data. Not compared are the intercept's p, which the thesis prints
      one-sided, and 9-OHPHN, for which it takes 38 degrees of freedom where there are 28.
    at: analytes/name={0}/trueness
    columns: {p of the slope: p_proportional}
    rows:
      1-OHPHN: [1.35e-01]
      2-OHPHN: [3.17e-04]
      3-OHPHN: [1.09e-01]
      4-OHPHN: [2.85e-08]
  - title: Tables 12 and 13, bias (%) at each level (ng/g)
    within: 0.1
    why: >-
      The tolerance has 0.1 more for the rounded data. The recoveries of 9-OHPHN are mixed up in Table 13, and are not
      compared.
    at: analytes/name={0}/levels/nominal={1}
    columns: {corrected: bias, uncorrected: uncorrected/bias}
    rows:
      1-OHPHN, 5.73: [2.2, 17.7]
      1-OHPHN, 22.9: [-5.3, -5.5]
      1-OHPHN, 115: [2.4, -2.6]
      1-OHPHN, 229: [-0.4, -5.7]
      2-OHPHN, 5.73: [-3.1, 37.9]
      2-OHPHN, 22.9: [9.5, 4.9]
      2-OHPHN, 115: [-1.7, -15.9]
      2-OHPHN, 229: [-4.6, -19.8]
      3-OHPHN, 5.73: [0.4, 67.6]
      3-OHPHN, 22.9: [-1.6, 21.8]
      3-OHPHN, 115: [0.6, 12.5]
      3-OHPHN, 229: [-0.1, 10.4]
      4-OHPHN, 5.73: [-2.9, -10.9]
      4-OHPHN, 22.9: [1.3, -16.1]
      4-OHPHN, 115: [3.9, -16.4]
      4-OHPHN, 229: [-4.3, -23.3]
      9-OHPHN, 22.9: [-0.7, null]
      9-OHPHN, 115: [5.3, null]
      9-OHPHN, 229: [-3.8, null]
  - title: Tables 16 and 18, precision and standard uncertainty (%) at each level (ng/g)
    within: 0.1
    why: The tolerance has 0.1 more for the rounded data.
    at: analytes/name={0}/levels/nominal={1}
    columns:
      uncorrected repeatability: uncorrected/rsd_r
      uncorrected intermediate precision: uncorrected/rsd_ip
      repeatability: rsd_r
      intermediate precision: rsd_ip
      standard uncertainty: uncertainty/standard
    rows:
      1-OHPHN, 5.73: [15.3, 31.0, 18.7, 37.9, 40.0]
      1-OHPHN, 22.9: [8.5, 27.1, 9.0, 28.8, 29.3]
      1-OHPHN, 115: [8.3, 18.5, 8.4, 18.8, 19.2]
      1-OHPHN, 229: [8.5, 20.7, 8.6, 20.8, 21.2]
      2-OHPHN, 5.73: [14.9, 20.7, 25.7, 35.7, 38.3]
      2-OHPHN, 22.9: [10.8, 23.0, 12.5, 26.7, 27.3]
      2-OHPHN, 115: [13.5, 24.2, 14.0, 25.0, 25.6]
      2-OHPHN, 229: [8.5, 29.4, 8.7, 29.9, 30.4]
      3-OHPHN, 5.73: [19.1, 27.3, 29.2, 41.7, 44.3]
      3-OHPHN, 22.9: [13.6, 33.8, 15.4, 38.4, 38.9]
      3-OHPHN, 115: [13.0, 22.9, 13.3, 23.5, 24.0]
      3-OHPHN, 229: [10.1, 24.7, 10.3, 25.1, 25.6]
      4-OHPHN, 5.73: [28.8, 41.7, 33.1, 47.8, 50.2]
      4-OHPHN, 22.9: [10.3, 16.3, 10.7, 16.9, 17.7]
      4-OHPHN, 115: [6.1, 17.2, 6.1, 17.3, 17.7]
      4-OHPHN, 229: [7.4, 17.7, 7.4, 17.8, 18.1]
      9-OHPHN, 22.9: [54.0, 81.6, 50.6, 76.4, 84.1]
      9-OHPHN, 115: [35.9, 65.4, 35.5, 64.6, 66.9]
      9-OHPHN, 229: [31.2, 64.5, 31.0, 64.1, 66.2]
