"""The search for a prediction's residual: its transform, and its levels."""
