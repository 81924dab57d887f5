# The medium preset: the default. Config files, flags and --set override any key here.
# `vcenc --print-config` explains each key.

# The tools in which the presets differ.
tools:
  mts: true
  isp: true
  sbt: true
  mrl: true
  bcw: true

# The coding tree: how deep it may go, and how small a promise makes a split worth trying.
partition:
  intra_mtt_depth: 3
  inter_mtt_depth: 3
  intra_effort: 7.25
  inter_effort: 5.25

# Intra modes: how many survive each stage, from SATD to full quantisation.
intra:
  angle_step: 8
  modes: 7
  trials: 2
  isp_modes: 1
  chroma_modes: 4
  chroma_trials: 3

# Motion: which steps of the search run, and how many candidates are coded in full.
inter:
  effort: 8
  trials: 2
  margin: 6
  bi_rounds: 2
  gpm_trials: 4
  affine_rounds: 3

# Transforms of inter blocks.
transform:
  sbt_trials: 1

# The temporal filter's reach.
lookahead:
  mctf_frames: 4

# Training of the adaptive loop filter.
filters:
  alf_sublayers: 4
  alf_fixed_sets: 3
  alf_passes: 2
