"""What every report is made of: the page, the style, the axes and the wording of scores."""
