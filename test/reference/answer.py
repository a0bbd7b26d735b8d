"""Answers the cases on stdin with outside code: `answer.py FOLDER`, where FOLDER has reference.py."""

import importlib
import json
import sys
from collections import defaultdict

import numpy as np
import similaripy
from scipy import sparse

sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
reference = importlib.import_module("reference")

NAMES = {"minOverlap": "min_overlap", "minDegree": "min_degree", "maxDegree": "max_degree"}
NAMES |= {name: name for name in ("measure", "shrink", "asymmetry")}
# Tversky's weights of what only the node has, and of what only the neighbour has.
TVERSKY = {"jaccard": (1, 1), "dice": (0.5, 0.5), "containment": (1, 0)}


def graph_of(rows, question):
    kind, _, size = question.get("tokens", "").partition(":")
    graph = defaultdict(dict)
    for node, field, weight in rows:
        for dimension in reference.tokens(field, kind, int(size)) if kind else [field]:
            if not question.get("weighted"):
                graph[node][dimension] = 1
            elif weight > 0:
                graph[node][dimension] = graph[node].get(dimension, 0) + weight
    return graph


def by_similaripy(graphs, question):
    """All scores by node and neighbour, in float32. None for a measure that it lacks."""
    measure, options = question["measure"], {"shrink": question.get("shrink", 0), "verbose": False}
    has_weights = question.get("weighted") or "weighting" in question
    if measure != "cosine" and (has_weights or measure not in TVERSKY):
        return None
    first, second = graphs[0], graphs[-1]
    dimensions = sorted({dimension for graph in graphs for each in graph.values() for dimension in each})
    left, right = (
        sparse.csr_array(np.array([[each.get(d, 0) for d in dimensions] for each in graph.values()], "f4"))
        for graph in (first, second)
    )
    if measure == "cosine":
        alpha = question.get("asymmetry", 0.5)
        found = similaripy.asymmetric_cosine(left, right.T, alpha=alpha, k=len(second), **options)
    else:
        found = similaripy.tversky(left, right.T, *TVERSKY[measure], k=len(second), **options)
    scores = found.toarray().tolist()
    return {node: dict(zip(second, row, strict=True)) for node, row in zip(first, scores, strict=True)}


def answer(question, sides, pairs):
    graphs = [graph_of(rows, question) for rows in sides]
    if "weighting" in question:
        graphs = reference.weighted(graphs, question["weighting"])
    options = {name: question[option] for option, name in NAMES.items() if option in question}
    return {
        "lists": reference.candidates(*graphs, **options),
        "groups": reference.groups(pairs),
        "similaripy": by_similaripy(graphs, question),
    }


json.dump([answer(**case) for case in json.load(sys.stdin)], sys.stdout)
