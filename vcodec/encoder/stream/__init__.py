"""What the encoder writes around the slice data: parameter sets, headers and access units."""
