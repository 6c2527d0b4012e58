cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from tflex.engine.agenda.arcs cimport Arcs, Phrase, Verdict
from tflex.engine.agenda.moves cimport Followers, Move, Moves
from tflex.engine.agenda.supertags cimport Supertagger
from tflex.engine.agenda.valence cimport Valences
from tflex.engine.chart.automaton cimport Automaton
from tflex.engine.chart.forest cimport Forest, Link
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.intmap cimport IntMap
from tflex.engine.core.tables cimport Completion, Tables
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.network.scores cimport WordScores

cdef enum:
    N_LEVELS = 24
    NEVER = N_LEVELS  # in place of a level
    A_WORD = -1  # in place of a task's left node: its right one is a candidate's number

cdef struct Task:
    int left, right  # nodes; NO_NODE on the left for unary rules
    int done  # its steps up to this level have been taken; -1 at first

cdef struct Item:  # what the chart knows of a node beyond the forest
    int symbol, key  # as rules see them: a leaf has its terminal for both
    Phrase phrase  # of a partial rule, that of its last daughter
    int previous  # of a partial rule: the node of its earlier daughters
    int rival  # the last node before it with the same span and key, or NO_NODE
    int as_first  # a partial rule that has it as its only daughter, once one is needed

cdef struct Neighbour:  # a node at a vertex
    Followers symbols  # of one that ends there, what may follow; else its own
    int node, head
    float as_dependent  # the max-marginal of its being a whole phrase


@cython.final
cdef class AgendaChart:
    cdef Tables tables
    cdef Budget budget
    cdef Automaton automaton
    cdef Forest forest
    cdef Moves moves
    cdef Arcs arcs
    cdef Valences valences
    cdef Supertagger supertagger
    cdef float cutoff
    cdef bint is_exhaustive

    # Of the current utterance:
    cdef Lattice lattice
    cdef WordScores scores
    cdef readonly int level
    cdef readonly int64_t work
    cdef int64_t most_work
    cdef float limit  # the greatest max-marginal of this level
    cdef size_t n_done  # tasks of this level
    cdef bint takes_tentative
    cdef bint combines  # off once the search has ended
    cdef vector[vector[Task]] agenda  # by level
    cdef vector[Item] items  # by node
    cdef vector[int] leaves  # by edge, or NO_NODE
    cdef vector[vector[Neighbour]] ending, starting  # by vertex
    cdef IntMap last_node  # by span and key
    cdef vector[int] complete
    cdef vector[char] firmness  # by node

    # Of the current task:
    cdef Task task
    cdef vector[Phrase] daughters
    cdef float[2] with_head  # of two daughters, by the head's place: a lower bound for any rule
    cdef int next_level

    cdef int begin(self, Lattice lattice, WordScores scores) except -1
    cdef int widen(self) except -1 nogil
    cdef int find_complete(self) except -1 nogil
    cdef int goal(self) except -2 nogil
    cdef int has_firm_analysis(self) except -1 nogil
    cdef int add_missing_words(self) except -1 nogil

    cdef bint _is_firm(self, int node) noexcept nogil
    cdef int _add_empties(self, int vertex) except -1 nogil
    cdef int _add_word(self, int candidate) except -1 nogil
    cdef inline int _combine(self) except -1 nogil
    cdef inline float _as_dependent(self, Phrase phrase, int head) noexcept nogil
    cdef inline int _try_move(self, const Move* move) except -1 nogil
    cdef inline int _judge_mother(self, const Completion* rule, Verdict* verdict) except -1 nogil
    cdef inline float _judge_partial(self, int prefix) except -1 nogil
    cdef inline bint _is_due(self, float marginal) noexcept nogil
    cdef inline int _state_after(self, const Move* move, Link* link) except -2 nogil
    cdef int _first_daughter(self, int node) except -1 nogil
    cdef int _add_node(
        self, int symbol, int key, int head, Link link, int start, int end
    ) except -1 nogil
    cdef inline bint _has_daughters(self, int node, int left, int right) noexcept nogil
    cdef inline int _note_item(self, int node, Item item) except -1 nogil
    cdef int _meet_neighbours(self, int node) except -1 nogil
    cdef inline int _meet(self, const Neighbour* left, const Neighbour* right) except -1 nogil
    cdef inline int _schedule(self, int level, Task task) except -1 nogil
    cdef inline int _level_of(self, float marginal) noexcept nogil
