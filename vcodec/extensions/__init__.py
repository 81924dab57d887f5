"""The tools of the extended profile, a folder to each. docs/adding-a-tool.md shows how to write one."""

import vcodec.config  # noqa: F401 (tools declare config keys, and the config lists the tools: it must start first)
