# docs/encoder.md, "The look-ahead": what the allocation of QP is worth.
data:
  - clips/basketballdrive_416x240.y4m
  - clips/carphone_176x144.y4m
  - clips/ritualdance_416x240_10bit.y4m
anchor: {preset: fast, internal_bit_depth: 10, intra_period: 0}
variants:
  lookahead.propagation=false: {lookahead.propagation: false}
  chroma_qp_offset=0: {chroma_qp_offset: 0}
