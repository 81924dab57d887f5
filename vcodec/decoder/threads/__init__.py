"""How the decoder spreads pictures, and the CTU rows of each, over threads."""
