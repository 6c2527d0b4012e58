class Rebuilder:
    n_needed: int
    n_ready: int
