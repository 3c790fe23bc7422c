"""Result tables, and a file per output format."""
