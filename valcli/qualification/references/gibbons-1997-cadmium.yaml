title: US EPA cadmium
source: >-
  Data of the US EPA in Gibbons, Coleman and Maddalone, Environ. Sci. Technol. 31 (1997) 3729; the limits as the manual
  of the R package EnvStats prints them
shows: The Hubaux-Vos limits, read from a MassHunter batch table
command: run
spec: cadmium.yaml
tables:
  - title: Limits of the 99% prediction band
    at: analytes/0
    columns: {decision limit (signal): critical_response, detection limit (ng/L): detection/lod}
    rows:
      Cadmium: [7.677842, 12.364670]
