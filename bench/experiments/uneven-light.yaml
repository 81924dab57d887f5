# docs/extended-tools.md, "Uneven light".
derived: [basketballdrive_uneven, bunny_uneven, carphone_uneven, city_uneven]
anchor:
  preset: fast
  extended: true
  internal_bit_depth: 10
  intra_period: 0
  tools: {ipf: false, graded_weights: false, template_matching: false}
on: [graded_weights, graded_slice_weights]
