"""The rule filter's tests on flat terms, which are read where they are stored."""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from tflex.engine.core.interning cimport TermTable
from tflex.engine.core.tables cimport SetBlock, Tables
from tflex.engine.core.value_tests cimport FilterBranch, FilterRule, ValueTests
from tflex.grammar.terms.cells cimport (
    ABSENT, CHOICE, CLOSED, OPEN, SOFT, Cell, Kind, header, is_reference, is_typed_list, kind_in,
    reference,
)

cdef struct FilterStep:  # the last feature of a path; the first row stands for the empty path
    Cell feature
    int block  # where its tests have their bits
    int first_interval, last_interval
    int first_step, last_step

cdef struct Interval:  # the atoms up to the next interval
    Cell first
    uint32_t failed


@cython.final
cdef class FlatValueTests(ValueTests):
    cdef Tables tables
    cdef TermTable signatures
    cdef const FilterStep* steps
    cdef const Interval* intervals
    # A closed constituent lacks most features, so its tests start from one that has none.
    cdef vector[uint32_t] failed_by_bare
    cdef vector[int] first_steps  # by feature, among the steps from the empty path

    def __init__(self, Tables tables, TermTable signatures):
        self.tables, self.signatures = tables, signatures
        self.steps = <const FilterStep*>tables.array("filter_steps")
        self.intervals = <const Interval*>tables.array("filter_intervals")
        self.branches = <const FilterBranch*>tables.array("filter_branches")
        self.rules = <const FilterRule*>tables.array("filter_rules")
        self.blocks = <const SetBlock*>tables.array("filter_blocks")
        self.n_rules = tables.n_rows("filter_rules", sizeof(FilterRule))
        self.size = self.steps[tables.n_rows("filter_steps", sizeof(FilterStep)) - 1].block + 1
        cdef Cell bare = header(CLOSED, 0)
        cdef int at = self.steps[0].first_step, last = self.steps[0].last_step
        self.failed_by_bare.resize(self.size)
        self._test_record(self.steps, &bare, reference(0), self.failed_by_bare.data())
        for feature in range(len(tables.vocabulary.features) + 1):
            while at < last and self.steps[at].feature >> 2 < feature:
                at += 1
            self.first_steps.push_back(at)

    cdef void failed_by_signature(self, int signature, uint32_t* failed) noexcept nogil:
        cdef int number = signature - self.tables.n_symbols
        if number >= 0:
            self._test_constituent(self.signatures.terms[number].cells, reference(0), failed)

    cdef void failed_by_mother(self, int clause, uint32_t* failed) noexcept nogil:
        cdef const Cell* cells = self.tables.cells + clause
        if clause != 0 and is_reference(cells[2]):  # the second item of the clause's list
            self._test_constituent(cells, cells[2], failed)

    cdef void _test_constituent(
        self, const Cell* cells, Cell record, uint32_t* failed
    ) noexcept nogil:
        cdef const Cell* node = cells + (record >> 1)
        cdef const FilterStep* step
        cdef Cell at, feature, size = node[0] >> 6
        cdef int number
        if kind_in(node[0]) != CLOSED:
            self._test_record(self.steps, cells, record, failed)
            return
        memcpy(failed, self.failed_by_bare.data(), self.size * sizeof(uint32_t))
        for at in range(1, size, 2):
            feature = node[at] >> 2
            if feature + 1 >= self.first_steps.size() or (at > 1 and node[at] == node[at - 2]):
                continue
            for number in range(self.first_steps[feature], self.first_steps[feature + 1]):
                step = &self.steps[number]
                failed[step.block] ^= self.intervals[step.first_interval].failed
                self._test_value(step, cells, node[at + 1], failed)

    cdef void _test_record(
        self, const FilterStep* parent, const Cell* cells, Cell record, uint32_t* failed
    ) noexcept nogil:
        cdef const Cell* feature = cells + (record >> 1) + 1
        cdef const Cell* end = feature + (cells[record >> 1] >> 6)
        cdef Kind kind = kind_in(cells[record >> 1])
        cdef const FilterStep* step
        cdef int at
        if kind != OPEN and kind != CLOSED:
            return
        for at in range(parent.first_step, parent.last_step):
            step = &self.steps[at]
            while feature < end and feature[0] < step.feature:
                feature += 2
            if feature < end and feature[0] == step.feature:
                self._test_value(step, cells, feature[1], failed)
            elif kind == CLOSED:  # ABSENT is the first atom
                failed[step.block] |= self.intervals[step.first_interval].failed

    cdef inline void _test_value(
        self, const FilterStep* step, const Cell* cells, Cell value, uint32_t* failed
    ) noexcept nogil:
        failed[step.block] |= self._failed_by_value(step, cells, value)
        if step.first_step < step.last_step and is_reference(value):
            self._test_record(step, cells, value, failed)

    cdef inline uint32_t _failed_by_value(
        self, const FilterStep* step, const Cell* cells, Cell value
    ) noexcept nogil:
        if not is_reference(value):
            return self._interval_of(step, value).failed
        cdef const Cell* node = cells + (value >> 1)
        cdef Kind kind = kind_in(node[0])
        cdef uint32_t by_record = self.intervals[step.last_interval - 1].failed
        if node[0] == header(CLOSED, 2):  # it may pass for ABSENT
            return by_record & self.intervals[step.first_interval].failed
        if kind == CLOSED or kind == OPEN or kind == SOFT:
            return by_record
        if kind == CHOICE:
            # One that allows ABSENT also allows the record that passes for it.
            return self._failed_by_choice(step, node) & (by_record if node[1] == ABSENT else ~0U)
        if is_typed_list(cells, value) and not is_reference(node[2]):
            return self._interval_of(step, node[2]).failed
        return 0

    cdef inline uint32_t _failed_by_choice(
        self, const FilterStep* step, const Cell* choice
    ) noexcept nogil:
        cdef const Interval* end = self.intervals + step.last_interval
        cdef const Interval* interval
        cdef uint32_t failed = ~0U
        cdef Cell at, size = choice[0] >> 6
        for at in range(1, size, 2):
            interval = self._interval_of(step, choice[at])
            while interval < end and interval.first <= choice[at + 1]:
                failed &= interval.failed
                interval += 1
        return failed

    cdef inline const Interval* _interval_of(
        self, const FilterStep* step, Cell atom
    ) noexcept nogil:
        cdef const Interval* interval = self.intervals + step.first_interval
        cdef int half, count = step.last_interval - step.first_interval
        while count > 1:
            half = count >> 1
            interval += half if interval[half].first <= atom else 0
            count -= half
        return interval
