"""The in-loop filters: luma mapping, deblocking, SAO and ALF."""
