# docs/performance.md, "CIIP, DMVR and GPM with preset fast".
data:
  - clips/basketballdrive_416x240.y4m
  - clips/bunny_640x360.y4m
  - clips/carphone_176x144.y4m
  - clips/city_704x480.y4m
  - clips/ritualdance_416x240_10bit.y4m
  - clips/tree_640x360_10bit.y4m
anchor: {preset: fast, internal_bit_depth: 10, intra_period: 0}
off: [ciip, dmvr, gpm]
