"""Analogue channels sampled through a pass: Pratham's raw logs, and what their voltages mean."""
