"""The parser itself: beside NLTK's, and with each of its techniques turned off."""
