title: Poster on standard mixes
source: >-
  Table 2 of a conference poster on testing the accuracy of pesticide standard mixes; the responses are constructed to
  have its means and CVs
shows: The verdicts of the two one-sided tests
command: standards
spec: examples/specs/standards.yaml
tables:
  - title: Table 2
    why: >-
      Accept is pass, and reject is fail. The poster's intervals are not compared. They take n - 1 degrees of freedom
      where a pooled SD has 2n - 2.
    at: analytes/name={0}
    columns: {verdict: status}
    rows:
      Analyte 1: [pass]
      Analyte 2: [pass]
      Analyte 3: [fail]
      Analyte 4: [pass]
      Analyte 5: [fail]
