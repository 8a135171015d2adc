title: NIST NoInt1 and NoInt2
source: NIST Statistical Reference Datasets, linear least squares, data sets NoInt1 and NoInt2
shows: A line through the origin and its standard error, read from a long CSV table
command: run
spec: no-intercept.yaml
tables:
  - title: Certified values
    digits: 10
    why: The certified values have 15 digits, from multiple-precision arithmetic. Ten must agree.
    at: analytes/name={0}/calibration
    columns:
      b1: coefficients/1
      standard error of b1: standard_errors/1
      residual SD: residual_sd
      R²: r2
    rows:
      NoInt1: [2.07438016528926, 0.165289256198347E-01, 3.56753034006338, 0.999365492298663]
      NoInt2: [0.727272727272727, 0.420827318078432E-01, 0.369274472937998, 0.993348115299335]
