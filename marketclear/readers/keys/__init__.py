"""What a key may hold, and the draft that holds the keys of a case until they are validated."""
