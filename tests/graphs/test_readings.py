"""Tables that could be misread: the right graph comes back, or is offered."""

import random
import re

import networkx as nx
import pytest

import agingvoter as av
from tests.graphs.saved_forms import CLEAR, DOUBTFUL, network

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def shape(graph):
    return set(graph), set(map(frozenset, graph.edges))


def offers(path):
    """Run each call that the error offers, and hold it to the counts beside it."""
    with pytest.raises(ValueError) as error:
        av.read_graph(path)
    graphs = []
    for line in str(error.value).splitlines()[1:]:
        graph = eval(line, {"read_graph": av.read_graph, "path": path})
        counts = re.search(r"# (\d+) nodes?, (\d+) links?$", line)
        assert counts, line
        assert tuple(map(int, counts.groups())) == (len(graph), graph.number_of_edges())
        graphs.append(graph)
    return graphs


@pytest.mark.parametrize("form", CLEAR | DOUBTFUL)
def test_a_saved_network_is_read_or_offered(form, tmp_path):
    path = tmp_path / "network"
    for seed in range(30):
        graph = network(seed)
        if graph.number_of_edges() > 100 or (len(graph) > 15 and "ties" in form):
            continue
        path.write_text((CLEAR | DOUBTFUL)[form](graph, random.Random(seed)))
        try:
            found = [av.read_graph(path)]
        except ValueError:
            assert form in DOUBTFUL, seed
            found = offers(path)
        assert shape(graph) in map(shape, found), seed


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("0,1\n10,11\n11,12\n", [(10, 11), (11, 12)]),
        (",0,1\n0,7,8\n1,8,9\n", [(7, 8), (8, 9)]),
        ("3\n1 2\n2 3\n", [(1, 2), (2, 3)]),
        ("0 1\n1 2\n2\n", [(0, 1), (1, 2)]),
        ("a pp b c\nb pp c\nd pp a\n", ["ab", "ac", "bc", "da"]),
        ("1 2 0\n2 3 4\n3 1 1\n1 4 2\n", [(2, 3), (3, 1), (1, 4)]),
        ("0 2 1\n2 0 0\n1 0 0\n", [(0, 1), (0, 2)]),
        (
            "who,chess,choir,golf\nAnn,1,0,0\nBo,0,1,1\n",
            [
                (("left", "Ann"), ("right", "chess")),
                (("left", "Bo"), ("right", "choir")),
                (("left", "Bo"), ("right", "golf")),
            ],
        ),
    ],
)
def test_a_small_doubtful_table_is_never_misread(content, links, tmp_path):
    path = tmp_path / "network"
    path.write_text(content)
    try:
        found = [av.read_graph(path)]
    except ValueError:
        found = offers(path)
    assert shape(nx.Graph(links))[1] in [shape(graph)[1] for graph in found]


def test_r_s_row_numbers_do_not_shift_named_columns(tmp_path):
    path = tmp_path / "network"
    path.write_text('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n')
    graph = av.read_graph(path, columns=("from", "to"))
    assert list(graph.edges) == [("a", "b"), ("b", "c")]


def test_a_matrix_keeps_lone_nodes_and_direction(tmp_path):
    path = tmp_path / "network"
    path.write_text(",c,a,b,d\na,0,NA,1,0\nb,1,1,NA,0\nc,NA,0,0,0\nd,0,0,0,NA\n")
    graph = av.read_graph(path)
    assert list(graph) == list("abcd") and graph.is_directed()
    assert sorted(graph.edges) == [("a", "b"), ("b", "a"), ("b", "c")]


@pytest.mark.parametrize(
    ("name", "content"),
    [("n.sif", "z\na pp b c\nb pd c\n"), ("n.adjlist", "z\na b c\nb c\n")],
)
def test_the_name_of_a_file_can_give_its_layout(name, content, tmp_path):
    (tmp_path / name).write_text(content)
    expected = set("abcz"), set(map(frozenset, ["ab", "ac", "bc"]))
    assert shape(av.read_graph(tmp_path / name)) == expected
