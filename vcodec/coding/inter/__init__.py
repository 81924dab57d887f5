"""Inter prediction: from a block's motion to its predicted samples."""
