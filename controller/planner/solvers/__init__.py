"""How it is solved: from cold as an SOCP, or from a warm start by SQP."""
