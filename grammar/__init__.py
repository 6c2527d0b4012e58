"""Text -> rules and lexicon -> compiled tables."""
