"""High-level syntax of H.266: NAL units, parameter sets, headers and SEI.

Each structure is a dataclass and one `describe_*` function, which a reader or a writer drives (see `bits`).
"""
