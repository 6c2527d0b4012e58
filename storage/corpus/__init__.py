"""A corpus on its way into a job: finding its files, reading them once, and the job's own copy.

The readers of single formats are in `formats`.
"""
