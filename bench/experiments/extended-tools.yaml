# docs/extended-tools.md, "Each tool alone". The anchor has every tool under `on` turned off.
data:
  - clips/basketballdrive_416x240.y4m
  - clips/bunny_640x360.y4m
  - clips/carphone_176x144.y4m
  - clips/city_704x480.y4m
  - clips/ritualdance_416x240_10bit.y4m
  - clips/tree_640x360_10bit.y4m
gops: [random-access, low-delay]
anchor: {preset: fast, extended: true, internal_bit_depth: 10, intra_period: 0}
on: [ipf, ips, ciip_variants, graded_weights, graded_slice_weights, template_matching, windowed_refinement]
