"""Proposes a plan from the changes in a report, or extends a reviewed one."""
