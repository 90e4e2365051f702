"""Messages as bytes. Nothing here opens a socket."""
