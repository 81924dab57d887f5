"""What the encoder learns from the source pictures alone, before any is coded. All of it works at 10 bits."""
