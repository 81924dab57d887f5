"""The tools of the extended profile, a folder each. docs/adding-a-tool.md shows how to write one."""
