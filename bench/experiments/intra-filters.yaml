# docs/extended-tools.md, "Intra prediction filtering and smoothing".
data:
  - clips/basketballdrive_416x240.y4m
  - clips/bunny_640x360.y4m
  - clips/carphone_176x144.y4m
  - clips/city_704x480.y4m
  - clips/ritualdance_416x240_10bit.y4m
  - clips/tree_640x360_10bit.y4m
frames: 1
anchor:
  preset: medium
  gop: all-intra
  extended: true
  internal_bit_depth: 10
  intra_period: 0
  tools: {ipf: false, graded_weights: false, template_matching: false}
variants:
  ipf: {tools: {ipf: true}}
  ips p1: {tools: {ips: true}, ips: {pipeline: p1}}
  ips p2: {tools: {ips: true}, ips: {pipeline: p2}}
  ips p3: {tools: {ips: true}, ips: {pipeline: p3}}
  both: {tools: {ipf: true, ips: true}}
  both, pdpc false: {tools: {ipf: true, ips: true}, ipf: {pdpc: false}, ips: {pdpc: false}}
  both, contexts mode: {tools: {ipf: true, ips: true}, ipf: {contexts: mode}, ips: {contexts: mode}}
  both, min_area 16: {tools: {ipf: true, ips: true}, ipf: {min_area: 16}, ips: {min_area: 16}}
  both, min_area 256: {tools: {ipf: true, ips: true}, ipf: {min_area: 256}, ips: {min_area: 256}}
  both, modes angular: {tools: {ipf: true, ips: true}, ipf: {modes: angular}, ips: {modes: angular}}
