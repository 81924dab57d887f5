"""The constant tables of H.266, computed where a formula exists."""
