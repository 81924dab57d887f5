preset: medium                  # effort: slower presets give smaller streams
qp: 32                          # quantisation parameter: lower is better and larger
bitrate: null                   # bits a second to aim for, such as 800k or 2.5M; overrides qp
lossless: false                 # keep every sample; overrides qp, bitrate and the tools that would lose some
passes: 1                       # with a bitrate: 2 analyses the whole file first, for steadier quality
chroma_qp_offset: null          # added to chroma's QP; default: -5 in 4:2:0, -2 in 4:2:2, else 0
gop: random-access              # picture structure
intra_period: null              # frames between intra pictures; 0: only the first; default: about 2 s
key_frames: []                  # frames to code as IDR pictures, where the stream can be cut cleanly
screen_content: auto            # the tools for text and graphics; auto: by the first frames
internal_bit_depth: null        # depth of the stream; default: the input's
extended: true                  # the extended profile, with the tools that pay; only vcdec plays it
picture_hash: none              # a hash SEI for decoders to check
threads: null                   # worker threads, which never change the stream; default: the cores
recon: null                     # write the reconstruction to this file (.y4m, or raw)
stats: null                     # write bits, PSNR, QP, type and tool usage to this JSON file
size: null                      # picture size of raw input, such as 1920x1080
pix_fmt: null                   # sampling of raw input, or what to convert a container to
fps: null                       # frame rate, such as 25 or 30000/1001; default: the input's
frames: null                    # code at most this many frames
skip: 0                         # leave out this many frames at the start
sample_aspect: null             # width over height of one sample, such as 32:27
color_range: null               # range of the sample values
color_primaries: null           # such as bt709 or bt2020
color_transfer: null            # such as bt709, pq or hlg
color_matrix: null              # such as bt709 or bt2020nc
chroma_location: null           # such as left, center or topleft
mastering_display: null         # as for x265: G(x,y)B(x,y)R(x,y)WP(x,y)L(max,min)
content_light: null             # MaxCLL,MaxFALL in cd/m2
tools:
  ciip: true                    # combined inter and intra prediction
  dmvr: true                    # decoder-side motion vector refinement
  gpm: true                     # geometric partitioning
  affine: true                  # affine motion
  prof: true                    # prediction refinement with optical flow, for affine motion
  amvr: true                    # adaptive motion vector resolution
  bcw: true                     # bi-prediction with block weights
  bdof: true                    # bi-directional optical flow
  mmvd: true                    # merge with a motion vector difference
  smvd: true                    # symmetric motion vector differences
  weighted_prediction: true     # weights and offsets for each reference, in fades
  tmvp: true                    # temporal motion vector prediction
  sbtmvp: true                  # subblock temporal motion vector prediction
  cclm: true                    # chroma predicted from luma
  dual_tree: true               # separate luma and chroma trees in intra pictures
  isp: true                     # intra subpartitions
  mip: true                     # matrix intra prediction
  mrl: true                     # multiple reference lines
  mts: true                     # multiple transform selection
  implicit_mts: true            # DST-VII for small intra blocks, where mts is off
  lfnst: true                   # low-frequency non-separable transform
  sbt: true                     # subblock transform
  transform_skip: true          # residuals without a transform, in screen content
  bdpcm: true                   # such residuals as differences along rows or columns
  ibc: true                     # intra block copy, in screen content
  palette: true                 # palettes, in 4:4:4 screen content
  joint_cbcr: true              # joint coding of the chroma residuals
  dep_quant: true               # dependent quantisation
  sign_hiding: true             # sign data hiding, where dep_quant is off
  mctf: true                    # motion-compensated temporal pre-filter, in random access
  sao: true                     # sample adaptive offset
  alf: true                     # adaptive loop filter
  ccalf: true                   # cross-component adaptive loop filter, where alf is on
  lmcs: false                   # luma mapping that follows what later pictures inherit, in random access
  deblocking: true              # deblocking filter
  ipf: true                     # extended: intra prediction filtering
  ips: false                    # extended: intra prediction smoothing
  ciip_variants: false          # extended: variants of combined inter and intra prediction
  graded_weights: true          # extended: weights that vary within a block
  graded_slice_weights: false   # extended: weighted prediction that varies across the picture
  template_matching: true       # extended: motion chosen and refined against the neighbouring samples
  windowed_refinement: false    # extended: other windows, paddings and searches for decoder-side refinement
partition:
  ctu_size: 128                 # size of a coding tree unit
  min_qt_size: 8                # smallest leaf of the quadtree
  max_mtt_size: 128             # largest block with a binary or ternary split in inter pictures
  intra_mtt_depth: 3            # binary and ternary splits below the quadtree, in intra pictures
  inter_mtt_depth: 3            # the same in inter pictures
  intra_effort: 7.25            # in intra pictures, each step tries splits that promise half as much
  inter_effort: 5.25            # the same in inter pictures
transform:
  sbt_trials: 1                 # parts of a block that are tried as its only residual
  inter_mts: false              # with tools.mts, try its transforms in inter blocks too
intra:
  angle_step: 8                 # distance between the angles that are tried first
  refined_angles: 3             # best angles whose neighbours are tried next
  modes: 7                      # luma modes that get an estimate
  mode_margin: 35               # how far above the best such a mode's SATD cost may be, in percent
  mrl_margin: 80                # the same for a mode to be tried with tools.mrl
  mip_margin: 90                # the same for planar, for tools.mip to be tried
  reuse: true                   # a block that another order of splits has reached tries little but its mode from then
  mts_modes: 3                  # best modes that get an estimate with the DST-VII of tools.mts
  dct8_modes: 1                 # those of them that get one with DCT-VIII too
  trials: 2                     # pairs of a mode and a transform that are quantised
  trial_margin: 10              # how far above the best such a pair's estimate may be, in percent
  isp_modes: 1                  # modes that are tried with tools.isp
  variant_modes: 3              # best luma modes that each extended tool tries
  variants: 2                   # best of those variants that get an estimate
  variant_margin: 5             # how far above the best plain mode their SATD cost may be, in percent
  chroma_modes: 4               # chroma modes that get an estimate
  chroma_trials: 3              # pairs of a chroma mode and a transform that are quantised
  patience: 135                 # the SATD cost at which intra gives up, in percent of inter prediction's
candidates:
  references: 2                 # pictures in each reference list, in random access
  top_references: 1             # the same in the highest temporal sublayer
  low_delay_references: 4       # the same in low delay
  merge: 6                      # merge candidates
  subblock_merge: 5             # subblock merge candidates
inter:
  search_range: 64              # longest step of motion estimation, in samples
  scroll_range: 384             # in screen content, how far it looks straight up, down, left and right
  effort: 8.0                   # each step also tries the inter modes that promise half as much for their time
  trials: 2                     # candidates coded in full, besides the best regular merge
  margin: 6                     # of those, only the ones within this percentage of the lowest SATD cost
  bi_rounds: 2                  # times that one vector of a pair is refined against the other
  gpm_trials: 4                 # geometric partitions blended and ranked
  affine_rounds: 3              # gradient steps for each affine model
lookahead:
  propagation: true             # lower the QP where later pictures inherit the quality; off: a fixed QP cascade
  scene_cuts: true              # code the first anchor picture after a cut with intra prediction alone
  mctf_frames: 4                # frames on each side that the temporal filter draws on
  mctf_strength: 1.0            # scales the temporal filter
filters:
  deblocking_beta: 0            # above 0 more edges are deblocked, below 0 fewer; in steps of two QP
  deblocking_tc: 0              # the same for how far deblocking may move a sample
  alf_clipping: true            # also try filters that clip their inputs
  alf_sublayers: 4              # sublayers that train filters; the ones above only reuse them
  alf_fixed_sets: 3             # fixed filter sets that are tried on the whole picture
  alf_passes: 2                 # trainings of the luma filters, each on the CTUs that took the last
ipf:
  min_area: 64                  # smallest coding unit, in luma samples
  max_area: 4096                # largest coding unit, in luma samples
  modes: all                    # the intra modes that it serves
  channels: luma                # luma alone; or chroma too, by the luma flag, by a second flag, or by one for each component
  contexts: one                 # what picks the context of the luma flag
  pdpc: true                    # act on top of PDPC; false: instead of it
ips:
  min_area: 64                  # smallest coding unit, in luma samples
  max_area: 4096                # largest coding unit, in luma samples
  modes: all                    # the intra modes that it serves
  channels: luma                # luma alone; or chroma too, by the luma flag, by a second flag, or by one for each component
  contexts: one                 # what picks the context of the luma flag
  pdpc: true                    # act on top of PDPC; false: instead of it
  with_ipf: exclusive           # whether a block with IPF may have IPS too
  pipeline: p2                  # p1: refine the usual prediction; p2: an 8-tap angular one; p3: the same with a single rounding
  filters: auto                 # the group of 8-tap filters; auto: by size and line
  weights: a                    # the preset of the refinement's weights and distances
  border: 2                     # rows and columns in which preset a takes its shorter distance
  padding: clamp                # past an edge's ends: its end samples, the corner before it, or the corner and what follows it
ciip_variants:
  modes: three                  # the intra part: fixed; from a most-probable list of three or six; setN_M: of N modes, M angular
  angle: 2                      # the intra mode with modes: angle
  planar_first: true            # a most-probable list starts with planar; off: with the neighbours' modes
  shaped_list: false            # in the list of three, demote the mode that runs along a block's long side
  ramp: four                    # bands of falling weight for an angular mode
  signalled: b                  # weights that a block may name, in eighths; a: -2, 3, 4, 5, 10; b: 2 to 6; c: 1 to 7
  rule: count                   # what the weight follows otherwise; count: the number of intra neighbours
  probes: s1                    # the neighbours counted; s1: at the far ends; s2: the near ends; s3: the middles; s4: s1+s3; s5: s1+s2
  outer_probes: false           # the probes at the ends lie one sample past them
  counted: intra                # the neighbours that count: all intra ones, or planar and DC ones
  ladder: mild                  # how far the count, direction and mode rules move the weight; steepest: 15 to 1 in subblocks
  subblocks: 0                  # count the neighbours for each square of this size; 0: for the block
  explicit: false               # blocks with coded motion may be combined too
  hosts: none                   # other blocks that may be combined: a kind of merge, skipped or not, or coded affine motion
  motion: any                   # combine only blocks that predict from one list, or from two
  smoothing: area               # the size that decides whether reference samples are smoothed; always: for every mode, and chroma
  smoothing_from: 64            # the least such size with smoothing
  pdpc: intra                   # the parts that get the position-dependent filter
  rounding: true                # round the blend; off: truncate it
  components: both              # what is combined; the rest keeps its inter part
  chroma_min_area: 8            # smaller chroma blocks keep their inter part
  chroma_max_area: 4096         # larger chroma blocks keep their inter part
  min_area: 64                  # the smallest combined block, in luma samples
  min_side: 4                   # the shortest side of a combined block
  max_side: 64                  # the longest side of a combined block
  excluded_shapes: none         # leave out blocks just twice as wide as high, or twice as high as wide
  min_sublayer: 0               # the lowest temporal layer with combined blocks
  max_sublayer: 6               # the highest temporal layer with combined blocks
  slice_types: both             # the slices with combined blocks; vcenc writes no P slices
  slice_flag: false             # a slice's header may turn combining off; the encoder does so where it is unused
  residual: true                # a combined block may have a residual
  deblocking: standard          # of a combined block; inter: with an inter block's strengths; none: its samples stay
  sao: true                     # SAO acts on combined blocks
  alf: true                     # ALF and CC-ALF act on combined blocks
  shared_flag: none             # which of DMVR and PROF are switched by BDOF's flag and not by their own
graded_weights:
  template: fit                 # derive a field from the block's border: a fitted plane of gains, or the best of 32 lines
  signalled: lines              # code a field: linear ramps alone; or also circles, matrices, planes, a recursion and curved ramps
  ciip: true                    # code a field between the inter and the intra part of CIIP too
  min_area: 256                 # smallest coding unit, in luma samples
  grid: 1                       # side of the squares of samples that share a weight
  overlap: true                 # with no syntax: fade a block's edges into what its neighbours' motion predicts
  offsets: true                 # with no syntax: where there is a residual, offset the edges by the error beside them
graded_slice_weights:
  complement: false             # in bi-prediction, list 1 takes what list 0's weight leaves of the whole
template_matching:
  reorder: true                 # also sort every merge list by how well the candidates match
  rings: 2                      # with reorder: rings of five more distant neighbours whose motion competes for the list
  predictors: true              # also choose and refine the predictors of coded vectors by how well they match
windowed_refinement:
  window: reach                 # what may be read: the unrefined vector's taps; those less the ones that a whole-sample vector skips; the block and a margin; the block and the range; all that is needed; or a rectangle around the block's first sample
  margin_x: 4                   # luma samples left and right of the block, for window: margin
  margin_y: 4                   # luma samples above and below it
  point_x: 19                   # luma samples left and right of the block's first sample, for window: point
  point_y: 19                   # luma samples above and below it
  padding: depth                # a sample outside: the edge; the opposite tap; their mean; a mix of three inward, or along the edge
  shape: square                 # offsets that are tried; a cross moves step by step
  range: 2                      # the furthest offset in samples, and so the most steps of a cross
  fractions: parabola           # the fraction of the offset: estimated, none, or tested down to this
  rounding: 'off'               # match from the nearest whole sample; then undo that shift, keep it, or undo it if nothing moved
  match_filter: bilinear        # the interpolation for matching; mirror and blend act in it only with 8 or 6 taps
original_rate:
  fps: null                     # the rate at which the video was shot
  scale: 8                      # or: original rate / coded rate
  interval: null                # or: seconds between pictures when shot
  segments: []                  # where the rate changes: first_frame, and fps, scale or interval
  other_fps: [60]               # further rates that a player may offer
  levels: true                  # write the level that each temporal sublayer needs at the original rate
  every_picture: false          # repeat the messages in every access unit
