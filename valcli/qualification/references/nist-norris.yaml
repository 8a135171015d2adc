title: NIST Norris
source: NIST Statistical Reference Datasets, linear least squares, data set Norris
shows: A straight line and its standard errors, read from a long CSV table
command: run
spec: norris.yaml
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
      residual SD: residual_sd
      R²: r2
    rows:
      Norris:
        - -0.262323073774029
        - 0.232818234301152
        - 1.00211681802045
        - 0.429796848199937E-03
        - 0.884796396144373
        - 0.999993745883712
