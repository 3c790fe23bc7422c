"""The one home of HiGHS. Every return code is checked, and every run keeps to the time limit."""
