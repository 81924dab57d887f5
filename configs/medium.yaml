# The medium preset. Config files, flags and --set override any key here.
partition:
  intra_effort: 5.5
  inter_effort: 4.5
