"""Readers for users' files: tables, and the formats of other tools."""
