"""The tools of the extended profile, a folder each.

docs/extended-format.md defines them, and docs/adding-a-tool.md shows how to write one. A kernel in a tool's
`coding.py` or `search.py` that bears the name of a hook is attached to it: coding/hooks.py, entropy/hooks.py and
encoder/search/hooks.py say when each is called.
"""
