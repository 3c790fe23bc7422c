"""Newton systems of a whole market: sparse blocks, joined by rows that weigh what the blocks deliver."""
