"""The paper of Jibrin, Hillmansen and Roberts: a plan in its formulation, and its claims."""
