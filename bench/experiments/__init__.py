"""The source of each measured figure in the manual: a YAML file for vcbench, or a module to run by `python -m`."""
