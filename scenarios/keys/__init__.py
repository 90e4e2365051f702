"""The catalogue of keys, the order in which they are overridden, and their errors."""

from ..._moves import keep_old_names

keep_old_names(__name__)
