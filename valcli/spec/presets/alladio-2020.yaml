name: alladio-2020
title: The one-experiment validation protocol for GC-MS methods
source: Alladio et al., Talanta 215, 120867, and MethodsX 7, 100919
edition: 2020
checked: Against the two papers.
acceptance:
  bias: 20
  bias_optimal: 15
  cv: 15
  matrix_effect: [85, 115]
  recovery: [85, 115]
  retention_time: 1
  ion_ratio: 20
  signal_to_noise: 3
