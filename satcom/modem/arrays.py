"""The array types of the signal chain."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Complexes = NDArray[np.complex64]
Octets = NDArray[np.uint8]
Integers = NDArray[np.int64]
