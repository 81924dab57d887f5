"""A script for each model that the encoder has fitted to data."""
