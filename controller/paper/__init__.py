"""Section III of Jibrin, Hillmansen and Roberts as printed. docs/paper.md has the corrections."""
