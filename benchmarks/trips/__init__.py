"""The TRIPS grammar, beside the original parser."""
