# The fast preset. Config files, flags and --set override any key here.
partition:
  intra_effort: 4
  inter_effort: 3
