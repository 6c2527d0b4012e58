"""The commands that read a large job."""
