"""What compiled kernels share: the compiler's settings, integer maths and random numbers."""
