"""What a job costs beside parsing, in time and memory."""
