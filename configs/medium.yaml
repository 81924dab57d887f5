# The medium preset. Config files, flags and --set override any key here.
tools:
  ciip: true
  dmvr: true
  gpm: true
  sao: true
  deblocking: true
