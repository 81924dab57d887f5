"""The rate-distortion search that decides each CTU: a file for each decision."""
