"""The unfinished part of a tree as plain data: its open nodes and the paths that lead to them.

A node on a path keeps the fact that closed its other child, if any, so the proofs join as if the
tree had never moved.
"""

from collections.abc import Sequence

from safemip.search.tree.node cimport Node

from safemip.proof.log import NO_FACT

# A node: its parent's place, the column, direction and value of its split, its bound and that
# bound's fact, its assumption, closed child and decisions, and if it is open its `hints`.
Row = Sequence


def pack_paths(open_nodes, Node root not None):
    """Parents come first. The row of the root has -1 for the place of its parent."""
    cdef list rows = [], path
    cdef dict places = {None: -1}
    cdef Node leaf, node
    for leaf in open_nodes:
        path, node = [], leaf
        while node not in places:
            if node.parent is None and node is not root:
                raise ValueError("the node is of another tree")
            path.append(node)
            node = None if node is root else node.parent
        place = places[node]
        for node in reversed(path):
            rows.append(pack_open(node, place) if node is leaf else pack_split(node, place))
            place = places[node] = len(rows) - 1
    return rows


def unpack_paths(rows, Node root not None):
    """Grow the paths from the root again, and return the open nodes."""
    cdef list nodes = [], open_nodes = []
    for row in rows:
        if row[0] >= len(nodes):
            raise IndexError("a node comes before its parent")
        node = root if row[0] < 0 else Node(nodes[row[0]], row[1], row[2], row[3])
        nodes.append(node)
        if fill(node, row):
            open_nodes.append(node)
    return open_nodes


cpdef tuple pack_open(Node node, place=-1):
    # A node that was stopped midway will assume its split anew, and so must drop the bound that
    # rests on the old assumption.
    cdef Node bounded = node.parent if node.parent is not None and node.assumption != NO_FACT else node
    hints = (node.basis, node.estimate, node.parent_objective, node.distance)
    return (
        place, node.column, node.up, node.value, bounded.bound, bounded.bound_fact,
        NO_FACT, None, b"", hints,
    )


cpdef bint fill(Node node, row) except -1:
    """Give `node` the state in `row`. True if it is open."""
    node.bound, node.bound_fact, node.assumption, node.closed_child, node.decisions, hints = row[4:]
    if hints is None:
        node.basis = None
        return False
    node.basis, node.estimate, node.parent_objective, node.distance = hints
    return True


cpdef tuple pack_split(Node node, place):
    return (
        place, node.column, node.up, node.value, node.bound, node.bound_fact,
        node.assumption, node.closed_child, node.decisions, None,
    )


def pack_apart(dict tops):
    """The splits and decisions above these open nodes, with the root as place 0, and their rows."""
    cdef list ancestors = [], path
    cdef dict rows = {}, places = {}
    cdef Node top, node
    for number, top in tops.items():
        path, node = [], top.parent
        if node is None:
            raise ValueError("the root stays in its tree")
        while node.parent is not None and node not in places:
            path.append(node)
            node = node.parent
        place = places.get(node, 0)
        for node in reversed(path):
            ancestors.append((place, node.column, node.up, node.value, node.decisions))
            place = places[node] = len(ancestors)
        rows[number] = pack_open(top, place)
    return ancestors, rows


def grow(dict tops, dict rows):
    """Replace each of `tops` that has a row by the leaves that the rows grow from it.

    Parents come first. A closed node has `None`, and rows that lie under no top are passed over.
    False if a split lacks a side.
    """
    cdef dict splits = {}, missing_sides = {}
    cdef Node node, parent
    for number, row in rows.items():
        if row is None:
            continue
        if number in tops:
            parent = tops.pop(number).parent
        elif (parent := splits.get(row[0])) is not None:
            missing_sides[row[0]] -= 1
        else:
            continue
        node = Node(parent, row[1], row[2], row[3])
        if fill(node, row):
            tops[number] = node
        else:
            splits[number] = node
            missing_sides[number] = 2 if node.closed_child is None else 1
    return not any(missing_sides.values())
