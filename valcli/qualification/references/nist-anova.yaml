title: NIST SiRstv and AtmWtAg
source: NIST Statistical Reference Datasets, analysis of variance, data sets SiRstv and AtmWtAg
shows: The ANOVA behind repeatability and intermediate precision; the mean squares are worked back from the two RSDs
command: run
spec: anova.yaml
tables:
  - title: SiRstv
    digits: 10
    why: The certified values have 15 digits, from multiple-precision arithmetic. Ten must agree.
    at: analytes/name={0}/levels/0
    columns: {mean square between: mean_square_between, mean square within: mean_square_within}
    rows:
      SiRstv: [1.27865654000000E-02, 1.08318280000000E-02]
  - title: AtmWtAg
    digits: 8
    why: The data share their first 7 digits, which leaves 8 of the 15 that a double-precision number holds.
    at: analytes/name={0}/levels/0
    columns: {mean square between: mean_square_between, mean square within: mean_square_within}
    rows:
      AtmWtAg: [3.63834187500000E-09, 2.28155932971014E-10]
