"""The bundled grammar: its accuracy, coverage and speed."""
