"""The model on a few nodes as a finite Markov chain: the simulator's referee.

Ages stop at `cap`, which loses nothing once p has reached its last value.
"""

import itertools

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve


class ExactChain:
    def __init__(self, values, graph, up, cap=None, noise=0.0):
        n, cap = len(graph), cap or len(values) - 1
        agent_states = list(itertools.product((0, 1), range(cap + 1)))
        states = list(itertools.product(agent_states, repeat=n))
        number = {state: k for k, state in enumerate(states)}
        step = sparse.dok_array((len(states), len(states)))
        for state, agent in itertools.product(states, range(n)):
            opinion, age = state[agent]
            differ = [state[other][0] != opinion for other in graph[agent]] or [0]
            flip = values[min(age, len(values) - 1)] * sum(differ) / len(differ)
            flip = noise / 2 + (1 - noise) * flip
            older = (opinion, min(age + 1, cap))
            for after, chance in ((1 - opinion, 0), flip), (older, 1 - flip):
                target = (*state[:agent], after, *state[agent + 1 :])
                step[number[state], number[target]] += chance / n
        self.n, self.step, self.edges = n, step.tocsr(), list(graph.edges)
        self.opinions, self.ages = np.array(states).transpose(2, 0, 1)
        self.start = number[tuple((int(agent in up), 0) for agent in range(n))]

    def law(self, t, clock):
        law = np.eye(1, self.step.shape[0], self.start)[0]
        if clock == "poisson":
            rates = self.n * (self.step - sparse.eye_array(len(law)))
            return expm_multiply(t * rates.T, law)
        for _ in range(round(t * self.n)):
            law = law @ self.step
        return law

    def share(self, opinion, age):
        """By state: the fraction of agents with this opinion and age."""
        return ((self.opinions == opinion) & (self.ages == age)).mean(axis=1)

    def observables(self):
        u, v = np.transpose(self.edges)
        return {
            "x": self.opinions.mean(axis=1),
            "x_young": self.share(1, 0),
            "rho": (self.opinions[:, u] != self.opinions[:, v]).mean(axis=1),
        }

    def consensus(self):
        """Return the chance that +1 wins, and the mean time, on either clock."""
        x = self.opinions.mean(axis=1)
        live = np.flatnonzero((x > 0) & (x < 1))
        leave = (sparse.eye_array(len(live)) - self.step[live][:, live]).tocsc()
        wins = spsolve(leave, self.step[live] @ (x == 1))
        times = spsolve(leave, np.full(len(live), 1 / self.n))
        start = np.searchsorted(live, self.start)
        return wins[start], times[start]
