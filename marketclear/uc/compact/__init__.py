"""The problem as one mixed-integer programme, or a part of it, for HiGHS."""
