"""What reads a job gets the right rows, or an error, and changes nothing."""
