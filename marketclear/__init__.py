"""Clear and price electricity markets."""
