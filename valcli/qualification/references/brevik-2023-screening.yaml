title: Brevik, screening design
source: M. Brevik, MSc thesis, University of Bergen (2023); data of its Table C.1
shows: The effects of a fractional factorial, with their t-tests
command: doe fit
spec: examples/specs/doe-screening.yaml
tables:
  - title: Table 23, terms
    at: terms/term={0}
    columns: {estimate: estimate, standard error: standard_error, p: p}
    rows:
      intercept: [568.70, 4.24, 1.85e-08]
      GT: [-21.69, 4.74, 1.02e-02]
      GF: [-14.56, 4.74, 3.72e-02]
      NP: [1.56, 4.74, 7.58e-01]
      CV: [-68.56, 4.74, 1.33e-04]
      NV: [50.19, 4.74, 4.50e-04]
      GT:GF: [-8.19, 4.74, 1.59e-01]
      GT:NP: [10.19, 4.74, 9.80e-02]
      GT:CV: [6.06, 4.74, 2.70e-01]
      GT:NV: [3.81, 4.74, 4.66e-01]
      GF:NP: [19.06, 4.74, 1.58e-02]
      GF:CV: [11.19, 4.74, 7.76e-02]
      GF:NV: [18.44, 4.74, 1.77e-02]
      NP:CV: [-16.69, 4.74, 2.44e-02]
      NP:NV: [-1.94, 4.74, 7.04e-01]
      CV:NV: [-15.06, 4.74, 3.36e-02]
  - title: Table 23, fit
    at: /
    columns: {R²: r2, adjusted R²: r2_adjusted}
    rows:
      Model: [0.991, 0.955]
