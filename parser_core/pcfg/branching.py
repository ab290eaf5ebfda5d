"""A PCFG as a branching process, which tells whether its derivations end, and how soon.

The method is that of Booth and Thompson (1973).
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from parser_core.pcfg.automata import Floats, sums_by
from parser_core.pcfg.written import PCFG, probabilities_of

MAX_DENSE = 1000
"""With more symbols than this, iteration takes the place of factorising the matrix."""
CRITICAL = 1 - 1e-9


class Branching:
    """The expected offspring of a grammar's symbols. Vectors are in the order of `grammar.symbols`.

    The expectation matrix M holds how many of each symbol one rewriting of each other gives.
    """

    def __init__(self, grammar: PCFG) -> None:
        rules, ids = grammar.rules, {symbol: at for at, symbol in enumerate(grammar.symbols)}
        self.size, self._probability = len(ids), probabilities_of(grammar)
        self._lhs = np.array([ids[rule.lhs] for rule in rules], int)
        uses = [(at, ids[child]) for at, rule in enumerate(rules) for child in rule.children]
        self._rule, self._child = np.array(uses, int).reshape(-1, 2).T
        self._parent, self._weight = self._lhs[self._rule], self._probability[self._rule]
        words = np.array([len(rule.rhs) - len(rule.children) for rule in rules])
        self.sums = self._by_lhs(self._probability)
        self.words = self._by_lhs(self._probability * words)

    @cached_property
    def radius(self) -> float:
        if self.size <= MAX_DENSE:
            return float(abs(np.linalg.eigvals(self._matrix(self._weight))).max())
        vector, growth = np.full(self.size, 1 / self.size), 0.0
        for _ in range(2000):  # on M + I, which has no period
            vector = vector + self._offspring(vector)
            before, growth = growth, float(vector.sum())
            vector /= growth
            if abs(growth - before) < 1e-13:
                break
        return max(growth - 1, 0.0)

    def usage(self, damping: float = 1.0) -> Floats:
        """Return how often a tree is expected to have each symbol.

        `damping` times the spectral radius must be below 1.
        """
        total: Floats = np.eye(1, self.size)[0]
        generation = total
        if self.size <= MAX_DENSE:
            matrix = np.eye(self.size) - damping * self._matrix(self._weight)
            return np.asarray(np.linalg.solve(matrix.T, total), float).clip(0.0)
        for _ in range(20_000):
            generation = damping * self._offspring(generation)
            if generation.sum() < 1e-14:
                break
            total = total + generation
        return total

    @cached_property
    def mass(self) -> Floats:
        """The total probability of each symbol's finite trees, or infinity.

        It is the least solution of Z = f(Z), which Newton's method reaches from 0 if every symbol
        is productive (Etessami and Yannakakis 2009).
        """
        if np.allclose(self.sums, 1, 0, 1e-12) and self.radius < CRITICAL:
            return np.ones(self.size)
        mass, newton = np.zeros(self.size), self.size <= MAX_DENSE
        for _ in range(200 if newton else 20_000):
            below = mass[self._child]
            zeros = np.bincount(self._rule, below == 0, len(self._lhs))
            below = np.where(below == 0, 1.0, below)
            others = self._probability.copy()
            np.multiply.at(others, self._rule, below)
            step = self._by_lhs(others * (zeros == 0)) - mass
            if (step <= 1e-15 * mass).all():
                return mass
            if newton:
                slopes = (others[self._rule] / below) * (
                    zeros[self._rule] == (mass[self._child] == 0)
                )
                matrix = np.eye(self.size) - self._matrix(slopes)
                solved = np.linalg.lstsq(matrix, step)[0]
                newton = bool((solved >= step - 1e-9).all())  # else the slope has passed 1
                step = np.maximum(solved, step) if newton else step
            if (mass := mass + step).max() > 1e12:
                break
        settled = mass.max() <= 1e12 and (step <= 1e-7 * mass).all()
        return mass if settled else np.full(self.size, np.inf)

    def _by_lhs(self, values: Floats) -> Floats:
        return sums_by(self._lhs, values, self.size)

    def _offspring(self, generation: Floats) -> Floats:
        born = generation[self._parent] * self._weight
        return sums_by(self._child, born, self.size)

    def _matrix(self, weights: Floats) -> Floats:
        cells = sums_by(self._parent * self.size + self._child, weights, self.size**2)
        return cells.reshape(self.size, self.size)
