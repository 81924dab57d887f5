"""Changes of light between a picture and its references, and the weighted prediction that follows them."""
