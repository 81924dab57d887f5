# docs/extended-tools.md, "Bandwidth". The means and worst cases are in report.html.
data:
  - clips/basketballdrive_416x240.y4m
  - clips/carphone_176x144.y4m
  - clips/ritualdance_416x240_10bit.y4m
anchor:
  preset: medium
  extended: true
  internal_bit_depth: 10
  intra_period: 0
  tools: {ipf: false, graded_weights: false, template_matching: true, windowed_refinement: true}
  template_matching: {reorder: false, predictors: false}
  windowed_refinement: {window: unbounded, padding: nearest, shape: square, range: 2, fractions: parabola}
variants:
  footprint: {windowed_refinement: {window: footprint}}
  strict: {windowed_refinement: {window: strict}}
  margin 0: {windowed_refinement: {window: margin, margin_x: 0, margin_y: 0}}
  reach, nearest: {windowed_refinement: {window: reach, padding: nearest}}
  reach, mirror: {windowed_refinement: {window: reach, padding: mirror}}
  reach, blend: {windowed_refinement: {window: reach, padding: blend}}
  reach, depth: {windowed_refinement: {window: reach, padding: depth}}
  reach, border: {windowed_refinement: {window: reach, padding: border}}
  both tools off: {tools: {template_matching: false, windowed_refinement: false}}
