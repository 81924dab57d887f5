# docs/performance.md, "What each standard tool is worth".
data:
  - clips/basketballdrive_416x240.y4m
  - clips/carphone_176x144.y4m
  - clips/ritualdance_416x240_10bit.y4m
anchor: {preset: medium, internal_bit_depth: 10, intra_period: 0}
off: [
  ciip, dmvr, gpm, affine, prof, amvr, bcw, bdof, mmvd, smvd, tmvp, sbtmvp,
  cclm, dual_tree, isp, mip, mrl, mts, lfnst, sbt, joint_cbcr, dep_quant,
  mctf, sao, alf, ccalf, deblocking
]
