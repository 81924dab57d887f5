"""The rate-distortion (RD) search that decides each CTU.

stage.py runs it over a picture, partition/tree.py recurses over the coding tree, and leaf.py tries the modes of one
block, which are in intra/, inter/ and screen/. residual/ chooses transforms and levels, and trial.py keeps the best
candidate. state.py defines the costs and their units.
"""
