"""High-level syntax of H.266: NAL units, parameter sets, headers and SEI.

Each structure is a dataclass and one `describe_*` function, which a reader or a writer drives (see `bits`).
Fields bear the names of the standard's syntax elements, less a prefix such as `sps_`. Their semantics are in 7.4.
"""
