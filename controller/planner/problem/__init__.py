"""What is solved: the second-order cone program (SOCP), its variables and its coefficients."""

from ...._moves import keep_old_names

keep_old_names(__name__)
