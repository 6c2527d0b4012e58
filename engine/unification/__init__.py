"""Unifiers: one folder for each kind of structure, with a subclass of `core.formalism.Formalism`.

May import `core` and the grammar. The other rooms reach it only through that class.
"""

from tflex.engine.core.formalism import Formalism
from tflex.engine.unification.flat.formalism import FlatFormalism
from tflex.engine.unification.typed.formalism import TypedFormalism

#: By `Notation.unifier`.
FORMALISMS: dict[str, type[Formalism]] = {"flat": FlatFormalism, "typed": TypedFormalism}
