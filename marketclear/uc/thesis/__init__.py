"""The dual methods and the recovery of chapters 4 and 5 of the thesis, with its formulas corrected."""
