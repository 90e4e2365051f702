"""What a run looks like: text for the terminal, figures, and the HTML report."""
