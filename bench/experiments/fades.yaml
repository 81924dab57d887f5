# docs/inter-search.md, "Changing light": weighted prediction on a fade.
derived: [basketballdrive_fade, carphone_fade]
anchor: {preset: fast, gop: low-delay, internal_bit_depth: 10, intra_period: 0}
on: [weighted_prediction]
