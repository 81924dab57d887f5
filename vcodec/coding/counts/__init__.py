"""What is counted in a coded picture: the usage of each tool, and the bandwidth of inter prediction."""
