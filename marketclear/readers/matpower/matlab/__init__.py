"""The small part of MATLAB in which MATPOWER cases are written: parsed and worked out, never run."""
