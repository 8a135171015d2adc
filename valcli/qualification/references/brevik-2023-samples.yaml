title: Brevik, routine samples
source: M. Brevik, MSc thesis, University of Bergen (2023); data of its Table D.3
shows: Corrected results with their 95% expanded uncertainty
command: quantify
spec: examples/specs/brevik.yaml
files: [examples/sample_data/routine/brevik-samples.csv]
tables:
  - title: Table 22, controls spiked at 115 ng/g
    within_percent: 1
    why: The tolerance has 1% more for the rounded data.
    at: results/analyte={0}&sample={1}
    columns: {result: value, upper end of its interval: upper_end}
    rows:
      1-OHPHN, QC day 1: [87.5, 128]
      1-OHPHN, QC day 2: [113, 165]
      1-OHPHN, QC day 3: [94.7, 138.5]
      1-OHPHN, QC day 4: [107, 156]
      2-OHPHN, QC day 1: [84.0, 134.2]
      2-OHPHN, QC day 2: [100, 160]
      2-OHPHN, QC day 3: [84.1, 134.3]
      2-OHPHN, QC day 4: [85.4, 136.4]
      3-OHPHN, QC day 1: [155, 240]
      3-OHPHN, QC day 2: [113, 175]
      3-OHPHN, QC day 3: [103, 160]
      3-OHPHN, QC day 4: [96.6, 150.2]
      4-OHPHN, QC day 1: [117, 169]
      4-OHPHN, QC day 2: [91.8, 132.3]
      4-OHPHN, QC day 3: [84.2, 121.4]
      4-OHPHN, QC day 4: [64.1, 92.5]
      9-OHPHN, QC day 1: [71.0, 180]
      9-OHPHN, QC day 2: [64.0, 162.2]
      9-OHPHN, QC day 3: [127, 324]
      9-OHPHN, QC day 4: [154, 393]
