# Is the old standard mix still good? Five injections of it are held against five of a fresh mix.
#
#   valcli standards specs/standards.yaml
#
# The responses are constructed to have the means and CVs of Table 2 in a conference poster on testing the accuracy
# of pesticide standard mixes. As in the poster, analytes 3 and 5 fail (exit 1).
version: 2
statistics: published   # the poster's test; leave this line out for your own mixes
title: Old pesticide mix against a fresh one
data: [../sample_data/standards/responses.csv]   # any export or table of peaks, relative to this file

standards:
  reference: "NEW*"    # sample names of the mix that is taken as right; * stands for any text
  test: "OLD*"         # and of the mix in question
  limit: 10            # in % of the reference; use 5 for two fresh mixes
  method: replicates   # or pairs: the quick screen from two injections in each of ten or more sequences
  # internal_standard: Triphenyl phosphate   # divide by this compound, to take out the instrument's drift
  # exclude:
  #   - {sample: OLD_3, reason: air in the syringe}
