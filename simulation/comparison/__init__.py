"""Several controllers on one journey, scored on equal terms against the optimum."""

from ..._moves import keep_old_names

keep_old_names(__name__)
