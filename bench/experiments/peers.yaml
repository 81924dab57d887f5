# docs/performance.md, "Beside other encoders": the presets beside x265 and VVenC.
data:
  - clips/basketballdrive_416x240.y4m
  - clips/bunny_640x360.y4m
  - clips/carphone_176x144.y4m
  - clips/city_704x480.y4m
  - clips/ritualdance_416x240_10bit.y4m
  - clips/tree_640x360_10bit.y4m
anchor: {preset: fast, internal_bit_depth: 10, intra_period: 0}
variants:
  medium: {preset: medium}
  slow: {preset: slow}
  medium extended: {preset: medium, extended: true}
peers: ["x265:veryslow", "x265:medium", "vvenc:faster", "vvenc:fast", "vvenc:medium"]
peer_bit_depth: 10
vvenc_intra_seconds: 100  # longer than any clip
start_up: true
