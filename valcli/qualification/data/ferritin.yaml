# The ferritin example of CLSI EP15-A3. The nominal is a stand-in.
version: 1
guideline: eurachem
data: [ferritin.tsv]
