"""The normative processes, shared by the encoder and the decoder."""
