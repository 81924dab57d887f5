# docs/performance.md, "Beside other encoders": peers.yaml's method on a 1080p clip.
derived: [ritualdance_1080p]
anchor: {preset: fast, internal_bit_depth: 10, intra_period: 0}
variants:
  medium: {preset: medium}
  medium extended: {preset: medium, extended: true}
peers: ["vvenc:faster", "vvenc:fast"]
peer_bit_depth: 10
vvenc_intra_seconds: 100  # longer than any clip
start_up: true
