# The fast preset. Config files, flags and --set override any key here.
partition:
  intra_effort: 6
  inter_effort: 5
