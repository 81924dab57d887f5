# The slow preset. Config files, flags and --set override any key here.
partition:
  intra_effort: 11
  inter_effort: 10
