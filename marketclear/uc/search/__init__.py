"""From the dual solution to a feasible schedule, and on to a good one."""
