"""Phases as bits, and banks: elements of fewer than three phases that join the same two nodes."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from warehouse.engine.trees import Flags, Integers, islands

ALL_PHASES = 0b111
_LETTERS = ("AR", "BS", "CT")
# RYB is left out on purpose: its B is the third phase.
_UNDERSTOOD = r"(?i)^(?:[ABCN\s,+/-]*[ABC][ABCN\s,+/-]*|[RSTN\s,+/-]*[RST][RSTN\s,+/-]*)$"


def is_not_understood(phase: pl.Expr) -> pl.Expr:
    return ~phase.str.contains(_UNDERSTOOD)


def phase_bits(phases: pl.Series) -> Integers:
    """A is 1, B is 2 and C is 4. A blank, or text that is not understood, is all three."""
    if phases.null_count() == len(phases):
        return np.full(len(phases), ALL_PHASES)
    text = pl.col(phases.name)
    bits = pl.sum_horizontal(
        text.str.contains(f"(?i)[{letters}]").cast(pl.Int64) * 2**place for place, letters in enumerate(_LETTERS)
    )
    known = pl.when(text.str.contains(_UNDERSTOOD)).then(bits).otherwise(ALL_PHASES)
    return phases.to_frame().select(known).to_series().to_numpy()


def _any_in_group(group: Integers, bits: Integers | Flags) -> Integers:
    """For each member, the bits that some member of its group has."""
    joined = np.zeros(group.max(initial=0) + 1, np.int64)
    np.bitwise_or.at(joined, group, bits)
    return joined[group]


def with_ties_joined(ends: Integers, closed: Flags, phases: Integers) -> Integers:
    """Open elements between the same two nodes are closed together, so each carries the phases of all."""
    partial = np.flatnonzero(~closed & (phases != ALL_PHASES))
    if len(partial) < 2:
        return phases
    phases, pair = phases.copy(), np.unique(np.sort(ends[:, partial], axis=0), axis=1, return_inverse=True)[1]
    phases[partial] = _any_in_group(pair.ravel(), phases[partial])
    return phases


@dataclass(frozen=True)
class Banks:
    """A bank is one section made of strands. A strand is one element, or several in a row, as a fuse and its line."""

    # For each component in a bank: its number, and its strand.
    members: Integers
    strand: Integers
    # For each strand: its bank, and its phases.
    bank: Integers
    phases: Integers

    @classmethod
    def in_series(
        cls, size: int, ends: Integers, closed: Flags, phases: Integers, busy: Integers
    ) -> tuple["Banks", Integers, int]:
        """Also gives the ends with each bank's strands put in a row, and the new number of nodes.

        No strand passes through a `busy` node, which has a load point or a source.
        """
        partial = np.flatnonzero(closed & (phases != ALL_PHASES) & (ends[0] != ends[1]))
        if len(partial) < 2:
            return cls(*(partial[:0],) * 4), ends, size
        own = ends[:, partial]
        is_inner = (np.bincount(ends.ravel(), minlength=size) == 2) & (np.bincount(own.ravel(), minlength=size) == 2)
        is_inner[busy] = False
        side, element = np.nonzero(is_inner[own])
        chain = islands(size + len(partial), own[side, element], size + element)[size:]
        # Each chain that is not a ring has two outer ends, which come together here, the lower node first.
        side, element = np.nonzero(~is_inner[own])
        order = np.lexsort((own[side, element], chain[element])).reshape(-1, 2)
        side, element = side[order], element[order]
        outer = own[side, element]
        _, bank, counts = np.unique(outer[:, 0] * size + outer[:, 1], return_inverse=True, return_counts=True)
        kept = np.flatnonzero((counts[bank] > 1) & (outer[:, 0] != outer[:, 1]))
        chain_phases = _any_in_group(chain, phases[partial])[element[:, 0]]
        kept = kept[np.lexsort((chain_phases[kept], bank[kept]))]
        side, element, bank = side[kept], element[kept], np.unique(bank[kept], return_inverse=True)[1]
        before = np.flatnonzero(np.diff(bank) == 0)
        ends, joints = ends.copy(), size + np.arange(len(before))
        ends[side[before, 1], partial[element[before, 1]]] = joints
        ends[side[before + 1, 0], partial[element[before + 1, 0]]] = joints
        strand_of_chain = np.full(chain.max() + 1, -1)
        strand_of_chain[chain[element[:, 0]]] = np.arange(len(kept))
        strand = strand_of_chain[chain]
        return cls(partial[strand >= 0], strand[strand >= 0], bank, chain_phases[kept]), ends, size + len(before)

    @property
    def widths(self) -> Integers:
        """For each member, how many strands its bank has."""
        return np.bincount(self.bank)[self.bank[self.strand]]

    def _hit(self, fault_phases: int) -> Flags:
        """The strands that carry a fault: the one with just its phases, else those that share one, else all."""
        fit = (self.phases == fault_phases) * 2 + (self.phases & fault_phases > 0)
        best = np.zeros(len(self.bank), np.int64)
        np.maximum.at(best, self.bank, fit)
        hit: Flags = fit == best[self.bank]
        return hit

    def acting(self, fault_phases: int, able: Flags) -> Flags:
        """Which of the `able` members act on a fault. One strand's stand for all, if each that is hit has one."""
        hit, has_one = self._hit(fault_phases), np.bincount(self.strand, able, len(self.bank)) > 0
        leads = np.zeros(len(hit), bool)
        leads[np.flatnonzero(hit)[np.unique(self.bank[hit], return_index=True)[1]]] = True
        acting: Flags = able & (leads & (_any_in_group(self.bank, hit & ~has_one) == 0))[self.strand]
        return acting

    def phases_opened(self, fault_phases: int) -> Integers:
        """For each member, the phases that go dark when its bank opens for a fault."""
        hit = self._hit(fault_phases)
        opened = _any_in_group(self.bank, self.phases * hit)
        return np.where(_any_in_group(self.bank, ~hit) == 0, ALL_PHASES, opened)[self.strand]
