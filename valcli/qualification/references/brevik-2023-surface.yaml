title: Brevik, response surface
source: M. Brevik, MSc thesis, University of Bergen (2023); data of its Table C.3
shows: The quadratic model of a central composite design, and its canonical analysis
command: doe fit
spec: examples/specs/doe-surface.yaml
tables:
  - title: Table 25, terms
    at: terms/term={0}
    columns: {estimate: estimate, standard error: standard_error, p: p}
    rows:
      intercept: [366.72, 7.56, 3.37e-12]
      GT: [-5.04, 3.19, 1.49e-01]
      GF: [-21.38, 3.19, 8.95e-05]
      NP: [4.13, 3.19, 2.29e-01]
      CV: [3.88, 3.19, 2.56e-01]
      NV: [-3.13, 3.19, 3.54e-01]
      GT:GF: [4.31, 3.91, 2.99e-01]
      GT:NP: [-1.31, 3.91, 7.45e-01]
      GT:CV: [-3.06, 3.91, 4.54e-01]
      GT:NV: [-3.44, 3.91, 4.02e-01]
      GF:NP: [-2.19, 3.91, 5.90e-01]
      GF:CV: [12.81, 3.91, 9.61e-03]
      GF:NV: [-3.56, 3.91, 3.86e-01]
      NP:CV: [3.44, 3.91, 4.02e-01]
      NP:NV: [10.31, 3.91, 2.71e-02]
      CV:NV: [-1.94, 3.91, 6.32e-01]
      GT^2: [1.84, 3.03, 5.59e-01]
      GF^2: [-1.04, 3.03, 7.40e-01]
      NP^2: [-5.16, 3.03, 1.23e-01]
      CV^2: [-17.54, 3.03, 2.64e-04]
      NV^2: [-3.66, 3.03, 2.58e-01]
  - title: Table 25, fit
    at: /
    columns: {R²: r2, adjusted R²: r2_adjusted}
    rows:
      Model: [0.925, 0.759]
  - title: Section 4.4.5.2, canonical analysis
    at: canonical
    columns:
      kind: kind
      λ1: eigenvalues/0
      λ2: eigenvalues/1
      λ3: eigenvalues/2
      λ4: eigenvalues/3
      λ5: eigenvalues/4
    rows:
      Surface: [saddle, 4.88, 0.11, -0.84, -9.43, -20.28]
  - title: Section 4.4.5.2, stationary point
    at: canonical/stationary_point
    columns: {GT: GT, GF: GF, NP: NP, CV: CV, NV: NV}
    rows:
      Saddle: [274, 10, 20, 1.90e3, 768]
