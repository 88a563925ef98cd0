"""The shapes in which people save a network, each written from a known graph."""

import random
from functools import cache

import networkx as nx
import pandas as pd

TREES = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Oak", "Pine", "Yew"]


@cache
def network(seed):
    """A connected graph of a random kind and size, with numbers or words for names."""
    rng = random.Random(seed)
    n = rng.choice([8, 15, 40, 120])
    graph = rng.choice(
        [
            lambda: nx.connected_watts_strogatz_graph(n, 4, 0.4, seed=seed),
            lambda: nx.barabasi_albert_graph(n, 2, seed=seed),
            lambda: nx.barabasi_albert_graph(n, 1, seed=seed),
            lambda: nx.compose(nx.gnp_random_graph(n, 0.3, seed), nx.path_graph(n)),
        ]
    )()
    name = rng.choice(
        [
            int,
            lambda k: k + 1,
            lambda k: 1000 + 7 * k,
            lambda k: TREES[k % 10] + "x" * (k // 10),
        ]
    )
    return nx.relabel_nodes(graph, {k: name(k) for k in graph})


def table(row, header="", delimiter=",", repeats=1):
    """A writer of one row a link; `row` gets its number, ends and a generator."""

    def write(graph, rng):
        links = list(graph.edges) * repeats
        if repeats > 1 or rng.random() < 0.5:
            rng.shuffle(links)
        rows = (row(k, u, v, rng) for k, (u, v) in enumerate(links))
        lines = [header.split(), *rows] if header else rows
        return "".join(delimiter.join(map(str, cells)) + "\n" for cells in lines)

    return write


def day(k):
    return f"2020-{1 + k // 28 % 12:02}-{1 + k % 28:02}"


def every_pair(header):
    def write(graph, rng):
        pairs = [(u, v) for u in graph for v in graph if u != v]
        return header + "".join(f"{u},{v},{graph.has_edge(u, v):d}\n" for u, v in pairs)

    return write


def matrix(weighted=False, blank=False, **options):
    def write(graph, rng):
        graph = graph.copy()
        for *_, data in graph.edges(data=True):
            data["weight"] = rng.randint(1, 9) if weighted else 1
        frame = nx.to_pandas_adjacency(graph, dtype=int).astype(object)
        return (frame.where(frame != 0, "") if blank else frame).to_csv(**options)

    return write


def neighbours(delimiter=" ", colon=""):
    def write(graph, rng):
        rows = ([f"{u}{colon}", *map(str, graph[u])] for u in graph)
        return "".join(delimiter.join(row) + "\n" for row in rows)

    return write


def nominations(graph, rng, **other_questions):
    rows = [dict(enumerate(graph[u])) for u in graph]
    frame = pd.DataFrame(rows, list(graph), dtype=object)
    frame = frame.rename(columns=lambda k: f"friend{k + 1}")
    return frame.assign(**other_questions).to_csv(index_label="id")


def counted(line, write):
    return lambda g, rng: line.format(n=len(g), m=g.number_of_edges()) + write(g, rng)


plain = table(lambda k, u, v, r: (u, v), delimiter=" ")
weighted = table(lambda k, u, v, r: (u, v, r.randint(1, 5)), delimiter=" ")

# These must be read with no argument, once they are too long for coincidences.
CLEAR = {
    "plain": plain,
    "whole weights": weighted,
    "fractional weights": table(lambda k, u, v, r: (u, v, r.random()), delimiter="\t"),
    "time last": table(lambda k, u, v, r: (u, v, k // 2), repeats=3),
    "rating and time": table(
        lambda k, u, v, r: (u, v, r.choice([-3, 1, 2]), 10**9 + k)
    ),
    "groups last": table(lambda k, u, v, r: (u, v, r.choice("AB"), r.choice("AB"))),
    "Gephi": table(
        lambda k, u, v, r: (u, v, "Undirected", k, 1), "Source Target Type Id Weight"
    ),
    "id first": table(lambda k, u, v, r: (k, u, v), "Id Source Target"),
    "time, i, j": table(lambda k, u, v, r: (20 * k, u, v), "time i j", repeats=2),
    "date first": table(lambda k, u, v, r: (day(k), u, v), "date person friend"),
    "spells": table(lambda k, u, v, r: (k, k + 3, u, v), "start end source target"),
    "dated spells": table(
        lambda k, u, v, r: (u, v, day(k), day(k + 9)), "one other from to"
    ),
    "data source": table(lambda k, u, v, r: ("poll", u, v), "source from to"),
    "labelled matrix": matrix(),
    "matrix with a corner": matrix(weighted=True, index_label="name", sep=";"),
    "matrix with blanks": matrix(blank=True),
    "R's matrix": matrix(index_label=False, sep=" "),
    "matrix with a header": matrix(index=False),
    "neighbours": neighbours(),
    "neighbours after a colon": neighbours(colon=":"),
    "nominations": nominations,
    "size line": counted("{n} {n} {m}\n", plain),
    "named ties": every_pair("ego,alter,tie\n"),
    "a kind of tie": every_pair("ego,alter,advice_tie\n"),
}
# These may be asked about.
DOUBTFUL = {
    "index": table(lambda k, u, v, r: (k, u, v)),
    "pandas' index": table(lambda k, u, v, r: (k, u, v), "Unnamed:0 p q"),
    "R's row names": table(lambda k, u, v, r: (k + 1, u, v), "from to", " "),
    "contacts": table(
        lambda k, u, v, r: (20 * k + 20, u, v, "A", r.choice("AB")), "", "\t", 3
    ),
    "steps first": table(lambda k, u, v, r: (k // 4, u, v), repeats=5),
    "fractional time": table(lambda k, u, v, r: (k / 7, u, v), repeats=2),
    "layer first": table(lambda k, u, v, r: (r.randint(1, 2), u, v, 1), "", " ", 2),
    "kind between": table(lambda k, u, v, r: (u, r.choice(["pp", "pd"]), v), "", "\t"),
    "episode first": table(
        lambda k, u, v, r: (f"ep{k // 9}", u, v), "episode hero foe"
    ),
    "counts": counted("{n} {m}\n", plain),
    "counts and weights": counted("{n} {m}\n", weighted),
    "counts on two lines": counted("{n}\n{m}\n", plain),
    "neighbours, once each": lambda g, r: "\n".join(nx.generate_adjlist(g)),
    "neighbours in CSV": neighbours(","),
    "survey": lambda g, r: nominations(g, r, age=15, school="North"),
    "unnamed ties": every_pair(""),
    "oddly named ties": every_pair("from,to,advice\n"),
}
