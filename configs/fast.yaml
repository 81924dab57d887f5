# The fast preset: the least time. Config files, flags and --set override any key here.
# `vcenc --print-config` explains each key.

# The tools in which the presets differ.
tools:
  mts: false
  isp: false
  sbt: false
  mrl: false
  bcw: false

# The coding tree: how deep it may go, and how small a promise makes a split worth trying.
partition:
  intra_mtt_depth: 2
  inter_mtt_depth: 2
  intra_effort: 5.25
  inter_effort: 3.5

# Intra modes: how many survive each stage, from SATD to full quantisation.
intra:
  angle_step: 8
  modes: 4
  trials: 1
  isp_modes: 1
  chroma_modes: 2
  chroma_trials: 1

# Motion: which steps of the search run, and how many candidates are coded in full.
inter:
  effort: 6.5
  trials: 1
  margin: 3
  bi_rounds: 1
  gpm_trials: 2
  affine_rounds: 2

# Transforms of inter blocks.
transform:
  sbt_trials: 1

# The temporal filter's reach.
lookahead:
  mctf_frames: 2

# Training of the adaptive loop filter.
filters:
  alf_sublayers: 3
  alf_fixed_sets: 2
  alf_passes: 2
