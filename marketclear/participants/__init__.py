"""Those who answer prices: a file or a folder for each kind. None knows of lines, or of another kind."""
