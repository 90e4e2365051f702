"""What a study asks for: its file, its ranges, its samples and its constraints."""
