"""Ray as a job starts it, joins it and asks it for room."""
