"""GML, GraphML and GEXF: mend what networkx would refuse or misread, then call it."""

import copy
import io
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import networkx as nx

from agingvoter.graphs._warn import counted
from agingvoter.graphs.reading.layouts import undirected_if_mutual
from agingvoter.graphs.reading.text import GML_START

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GEXF = "http://www.gexf.net/1.2draft"  # which every networkx reads


def parse_gml(text: str, remarks: list[str]) -> nx.Graph:
    if not re.search(r"\bmultigraph\s+\d", text):
        # Many published files repeat a link without saying so, which networkx refuses.
        text = GML_START.sub(r"\g<0> multigraph 1 ", text, count=1)
    igraph_numbers = r'("[^"]*")|(?<=\s)([+-]?Inf|NaN)(?=[\s\]])'
    text = re.sub(igraph_numbers, lambda m: m[1] or m[2].upper(), text)
    return _tidied(_by_label(nx.parse_gml(text, label="id"), remarks), remarks)


def parse_graphml(text: str, remarks: list[str]) -> nx.Graph:
    root = _tree(text)
    if len(root.findall("graph")) > 1:
        remarks.append("it holds several graphs, and only the first was read")
    keys = {key.get("id") for key in root.iter("key")}
    for owner in list(root.iter()):
        owner[:] = [c for c in owner if c.tag != "data" or c.get("key") in keys]
        if owner.tag == "node" and owner.find("graph") is not None:
            owner.set("yfiles.foldertype", "group")  # networkx opens only these
    mixed = _mend_edges(root, "edgedefault", "directed", remarks)
    root.set("xmlns", _GRAPHML)
    graph = nx.parse_graphml(ElementTree.tostring(root, "unicode"))
    return _tidied(graph, remarks, mixed=mixed)


def parse_gexf(text: str, remarks: list[str]) -> nx.Graph:
    root = _tree(text)
    for owner in list(root.iter()):
        owner[:] = [child for child in owner if "}" not in child.tag]  # the drawing
    mixed = _mend_edges(root, "defaultedgetype", "type", remarks)
    root.attrib = {"xmlns": _GEXF, "version": "1.2"}
    graph = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))
    return _tidied(_by_label(graph, remarks), remarks, mixed=mixed)


def _tree(text: str) -> Element:
    """Parse XML, and take the document's own namespace off its tags."""
    root = ElementTree.fromstring(text.lstrip())
    namespace = root.tag[: root.tag.find("}") + 1]
    for element in root.iter():
        element.tag = element.tag.removeprefix(namespace)
    return root


def _mend_edges(root: Element, default: str, own: str, remarks: list[str]) -> bool:
    """Drop edges that lack an end, and give all one kind. Tell if they had two.

    `default` and `own` are the attributes by which a graph and an edge give direction.
    """
    graph = root.find("graph")
    if graph is None:
        raise ValueError("it has no graph")
    edges = []
    dropped = 0
    for owner in list(graph.iter()):
        usual = owner.get(default, graph.get(default))
        for edge in owner.findall("edge"):
            if edge.get("source", "").strip() and edge.get("target", "").strip():
                one_way = edge.attrib.pop(own, usual) in ("directed", "true", "1")
                edges.append((owner, edge, one_way))
            else:
                owner.remove(edge)
                dropped += 1
    if dropped:
        remarks.append(f"skipped {counted(dropped, 'edge')}, for a missing end")
    kinds = {one_way for *_, one_way in edges}
    if kinds:
        graph.set(default, "directed" if True in kinds else "undirected")
    for owner, edge, one_way in edges if len(kinds) == 2 else ():
        if not one_way:
            back = copy.deepcopy(edge)
            back.attrib.update(
                source=edge.attrib["target"], target=edge.attrib["source"]
            )
            owner.append(back)
    return len(kinds) == 2


def _by_label(graph: nx.Graph, remarks: list[str]) -> nx.Graph:
    labels = nx.get_node_attributes(graph, "label")
    labels = {node: label for node, label in labels.items() if label is not None}
    if len(set(labels.values())) == len(graph):
        return nx.relabel_nodes(graph, labels)
    if labels:
        remarks.append("nodes go by their ids, since labels are missing or repeated")
    return graph


def _tidied(graph: nx.Graph, remarks: list[str], *, mixed: bool = False) -> nx.Graph:
    """Drop edges of weight 0, and return the plainest class that holds the rest."""
    keys = {"keys": True} if graph.is_multigraph() else {}
    absent = [
        edge
        for *edge, data in graph.edges(data=True, **keys)
        if data.get("weight", data.get("Weight")) == 0
    ]
    if absent:
        graph.remove_edges_from(absent)
        remarks.append(f"took {counted(len(absent), 'edge')} of weight 0 for no link")
    if graph.is_multigraph():
        simple = nx.DiGraph(graph) if graph.is_directed() else nx.Graph(graph)
        if simple.number_of_edges() == graph.number_of_edges():
            graph = simple
    return undirected_if_mutual(graph) if mixed else graph
