"""Lexicons in `.lex` files: English words, each described by the templates of a `.tfg` grammar."""
