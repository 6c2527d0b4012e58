from tflex.engine.core.options import ParseOptions
from tflex.engine.core.sign_formalism import SignFormalism
from tflex.engine.ranking.maxent import Maxent
from tflex.engine.search.base import Search

class SignSearch(Search):
    model: Maxent | None
    def __init__(self, formalism: SignFormalism, options: ParseOptions) -> None: ...
