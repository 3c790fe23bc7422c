"""Reserve products as their holders see them: units, suppliers and stores alike."""
