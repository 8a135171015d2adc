title: NIST Pontius
source: NIST Statistical Reference Datasets, linear least squares, data set Pontius
shows: An ill-conditioned parabola and its standard errors, read from a workbook
command: run
spec: pontius.yaml
tables:
  - title: Certified values
    digits: 10
    why: The certified values have 15 digits, from multiple-precision arithmetic. Ten must agree.
    at: analytes/0/calibration
    columns:
      b0: coefficients/0
      standard error of b0: standard_errors/0
      b1: coefficients/1
      standard error of b1: standard_errors/1
      b2: coefficients/2
      standard error of b2: standard_errors/2
      residual SD: residual_sd
      R²: r2
    rows:
      Pontius:
        - 0.673565789473684E-03
        - 0.107938612033077E-03
        - 0.732059160401003E-06
        - 0.157817399981659E-09
        - -0.316081871345029E-14
        - 0.486652849992036E-16
        - 0.205177424076185E-03
        - 0.999999900178537
