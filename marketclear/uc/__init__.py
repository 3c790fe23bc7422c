"""Unit commitment by Lagrangian relaxation."""
