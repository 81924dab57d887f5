"""The in-loop filters (8.8): luma mapping, deblocking, SAO and ALF. stage.py runs them in order."""
