# The slow preset: the fewest bits. Config files, flags and --set override any key here.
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
  intra_effort: 9.5
  inter_effort: 8

# Intra modes: how many survive each stage, from SATD to full quantisation.
intra:
  angle_step: 4
  modes: 9
  trials: 4
  isp_modes: 2
  chroma_modes: 5
  chroma_trials: 4

# Motion: which steps of the search run, and how many candidates are coded in full.
inter:
  effort: 10.5
  trials: 3
  margin: 10
  bi_rounds: 3
  gpm_trials: 8
  affine_rounds: 5

# Transforms of inter blocks.
transform:
  sbt_trials: 2

# The temporal filter's reach.
lookahead:
  mctf_frames: 4

# Training of the adaptive loop filter.
filters:
  alf_sublayers: 6
  alf_fixed_sets: 8
  alf_passes: 4
