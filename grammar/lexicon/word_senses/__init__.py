"""The senses that a network chooses among, and the classes that follow from them."""
