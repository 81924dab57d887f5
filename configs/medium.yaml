# The medium preset. Config files, flags and --set override any key here.
partition:
  intra_effort: 8
  inter_effort: 7
