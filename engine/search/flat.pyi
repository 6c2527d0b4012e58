from tflex.engine.core.formalism import Formalism
from tflex.engine.core.options import ParseOptions
from tflex.engine.search.base import Search

class FlatSearch(Search):
    def __init__(self, formalism: Formalism, options: ParseOptions) -> None: ...
