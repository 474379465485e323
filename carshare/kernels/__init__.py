"""Inner loops, compiled once by numba and from then on loaded as plain machine code.

Numba has a cache of its own, but importing numba and loading from that cache takes about as long as solving
a whole grid, and a study does it for every graph. A kernel is such a loop. If its machine code cannot be
made or loaded, it runs under plain numba instead, with a warning.
"""

from carshare.kernels.calling import Kernel

__all__ = ["Kernel"]
