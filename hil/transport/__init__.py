"""The sockets and buses that carry the messages."""
