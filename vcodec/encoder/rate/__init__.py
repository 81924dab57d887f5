"""How bits are spent: the base QP that meets a bit rate, and each picture's QP and lambda."""
