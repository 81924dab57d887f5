"""The presets and example configs, installed as data."""
