title: CLSI EP15-A3, ferritin
source: The ferritin example of CLSI EP15-A3, as the vignette of the R package CLSIEP15 prints it
shows: Repeatability and intermediate precision from five runs of five, read from a table with tabs
command: run
spec: ferritin.yaml
tables:
  - title: Precision
    at: analytes/0/levels/0
    columns:
      mean: mean
      mean square between: mean_square_between
      mean square within: mean_square_within
      repeatability (%): rsd_r
      within-laboratory (%): rsd_ip
    rows:
      Ferritin: [140.12, 15.86, 3.16, 1.268655, 1.703873]
