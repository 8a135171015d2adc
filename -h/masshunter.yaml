version: 1
title: Simulated panel of 18 analytes
unit: ng/mL
design: {days: 3, replicates: 3}
levels:
  mix1: [2, 5, 10, 25, 50, 125]
internal_standard: Testosterone-D3
analytes:
  Analyte 0001: {levels: mix1}
  Analyte 0002: {levels: mix1}
  Analyte 0003: {levels: mix1}
  Analyte 0004: {levels: mix1}
  Analyte 0005: {levels: mix1}
  Analyte 0006: {levels: mix1}
  Analyte 0007: {levels: mix1}
  Analyte 0008: {levels: mix1}
  Analyte 0009: {levels: mix1}
  Analyte 0010: {levels: mix1}
  Analyte 0011: {levels: mix1}
  Analyte 0012: {levels: mix1}
  Analyte 0013: {levels: mix1}
  Analyte 0014: {levels: mix1}
  Analyte 0015: {levels: mix1}
  Analyte 0016: {levels: mix1}
  Analyte 0017: {levels: mix1}
  Analyte 0018: {levels: mix1}
data:
  - {file: day1.csv, day: 1}
  - {file: day2.csv, day: 2}
  - {file: day3.csv, day: 3}
samples:
  - {match: "Carry*", role: carryover}
  - {match: "POST{level}_{replicate}", role: post_spike}
  - {match: "NEAT{level}_{replicate}", role: neat}
