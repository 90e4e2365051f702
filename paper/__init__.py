"""The paper of Jibrin, Hillmansen and Roberts: its formulation, and its claims reproduced."""
