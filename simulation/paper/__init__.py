"""The paper of Jibrin, Hillmansen and Roberts: plans in its formulation, and its claims."""
