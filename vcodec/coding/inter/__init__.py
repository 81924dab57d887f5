"""Inter prediction (8.5.6): from a block's motion to its predicted samples.

"Intermediate" samples are predSamplesLX, which keep 14 bits until weighted sample prediction. "Final" ones are rounded
and clipped to the bit depth. `components` is a mask of LUMA and CHROMA.
"""
