# docs/performance.md, "Beside other encoders": peers.yaml's method on four decoded conformance streams.
derived: [amvr_a, isp_a, lfnst_c, mip_a]
anchor: {preset: fast, internal_bit_depth: 10, intra_period: 0}
variants:
  medium: {preset: medium}
  slow: {preset: slow}
  medium extended: {preset: medium, extended: true}
peers: ["vvenc:faster", "vvenc:fast", "vvenc:medium"]
peer_bit_depth: 10
vvenc_intra_seconds: 100  # longer than any clip
start_up: true
