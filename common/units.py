"""Physical constants, and the factors that turn the units of files into SI."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

GRAVITY_MPS2 = 9.81
GAS_CONSTANT_J_PER_MOL_K = 8.314
HYDROGEN_J_PER_KG = 120.0e6  # lower heating value
ZERO_CELSIUS_K = 273.15

KILO = 1e3
KMH = 1 / 3.6
KWH = 3.6e6
HOUR = 3600.0
DAY = 24 * HOUR
