"""Supertagging for a grammar of signs. A tag is a lexical entry's type with its lexical rules
(Dridan 2013), and a log-linear model chooses among those that start at a vertex of the lattice."""

cimport cython
from libc.math cimport INFINITY, exp, log

from tflex.engine.ranking.maxent cimport EMPTY, UNSEEN, followed_by


def cues_by_vertex(spans):
    """What the model knows of the words around each vertex, from (start, end, tokens), by ends."""
    cdef dict leaving = {}, entering = {}, cues = {}
    for start, end, tokens in spans:
        if start not in leaving or end not in entering:
            form = " ".join(tokens)
            leaving.setdefault(start, (form, end))
            entering.setdefault(end, (form, start))
    for start, (written, end) in leaving.items():
        before, earlier = entering.get(start, ("", -1))
        after, later = leaving.get(end, ("", -1))
        word, before, after = written.lower(), before.lower(), after.lower()
        second_before = entering.get(earlier, ("",))[0].lower()
        second_after = leaving.get(later, ("",))[0].lower()
        cues[start] = [
            "any word",
            f"0 {word}",
            f"-1 {before}",
            f"+1 {after}",
            f"-2 {second_before}",
            f"+2 {second_after}",
            f"-1,0 {before} {word}",
            f"0,+1 {word} {after}",
            f"-2,-1 {second_before} {before}",
            f"+1,+2 {after} {second_after}",
            f"-1,+1 {before} {after}",
            f"shape {written[:1].isupper()} {written[:1].isdigit()} {not before}",
            f"ending {word[max(0, len(word) - 2):]}",
        ]
    return cues


@cython.final
cdef class Ubertagger:
    """`label_of` gives a name's number in the model."""

    def __init__(self, Maxent model, grammar, label_of):
        self.model, self.grammar, self.label_of = model, grammar, label_of
        self.tag_numbers, self.parts = {}, []

    cpdef int tag(self, tuple derivation) except -1:
        """A number for an entry with its rules."""
        number = self.tag_numbers.get(derivation)
        if number is None:
            *rules, lexical_type = map(self.grammar.label, derivation)
            entry = self.grammar.names[derivation[len(rules)]]
            # The ERG's names of types begin with the part of speech, and so do most grammars'.
            kind = f"{lexical_type.partition('_')[0]} {' '.join(rules)}"
            names = [lexical_type, f"entry {entry}", f"kind {kind}", *rules]
            labels = [label for label in map(self.label_of, names) if label != UNSEEN]
            number = self.tag_numbers[derivation] = len(self.parts)
            self.parts.append(labels)
            self.part_labels.push_back(labels)
            self.part_scores.resize(len(self.model.labels))
            self.part_stamps.resize(len(self.model.labels))
        return number

    cdef int score(self, Choice& choice, vector[float]& scores) except -1:
        """The log probability of each of its tags."""
        cdef int tag, part, cue, feature
        cdef float best = -INFINITY, total = 0, own
        self.stamp += 1
        scores.clear()
        for tag in choice.tags:
            own = 0
            for part in self.part_labels[tag]:
                if self.part_stamps[part] != self.stamp:
                    self.part_stamps[part], self.part_scores[part] = self.stamp, 0
                    for cue in choice.cues:
                        feature = followed_by(self.model, cue, part)
                        if feature != UNSEEN:
                            self.part_scores[part] += self.model.weights[feature]
                own += self.part_scores[part]
            scores.push_back(own)
            best = max(best, own)
        for own in scores:
            total += exp(own - best)
        for tag in range(<int>scores.size()):
            scores[tag] -= best + log(total)
        return 0

    cdef int score_edges(self, list rows, list derivations, vector[float]& scores) except -1:
        """Of a lattice's rows: how far each is behind the best at its start, as a score up to 0.

        An edge whose derivation is None takes no part.
        """
        cdef dict edges_at = {}
        cdef vector[float] own
        cdef Choice choice
        cdef int at, edge
        cdef float best, score
        for at in range(len(rows)):
            if derivations[at] is not None:
                edges_at.setdefault(rows[at][0], []).append(at)
        cues = cues_by_vertex([(row[0], row[1], row[2][0]) for row in rows])
        scores.assign(len(rows), 0)
        for start, edges in edges_at.items():
            choice.cues = [followed_by(self.model, EMPTY, self.model.label(c)) for c in cues[start]]
            choice.tags = [self.tag(derivations[edge]) for edge in edges]
            self.score(choice, own)
            best = -INFINITY
            for score in own:
                best = max(best, score)
            for at, edge in enumerate(edges):
                scores[edge] = own[at] - best
        return 0
