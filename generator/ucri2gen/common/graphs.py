"""Algorithms on graphs that may have cycles, and be deeper than Python's stack."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from hashlib import sha256
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)


def reachable(
    roots: Iterable[Vertex], children: Callable[[Vertex], Iterable[Vertex]]
) -> list[Vertex]:
    """List the roots and every vertex that they lead to, breadth first."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for vertex in found:
        for child in children(vertex):
            if child not in seen:
                seen.add(child)
                found.append(child)
    return found


def components(
    roots: Iterable[Vertex], children: Callable[[Vertex], Iterable[Vertex]]
) -> Iterator[list[Vertex]]:
    """Yield Tarjan's strongly connected components, in reverse topological order."""
    order: dict[Vertex, int] = {}
    lowest: dict[Vertex, int] = {}  # Holds just the vertices that are on the stack.
    stack: list[Vertex] = []
    path: list[tuple[Vertex, Iterator[Vertex], int]] = []

    def enter(vertex: Vertex) -> None:
        order[vertex] = lowest[vertex] = len(order)
        path.append((vertex, iter(children(vertex)), len(stack)))
        stack.append(vertex)

    for root in roots:
        if root not in order:
            enter(root)
        while path:
            vertex, remaining, height = path[-1]
            for child in remaining:
                if child not in order:
                    enter(child)
                    break
                if child in lowest:
                    lowest[vertex] = min(lowest[vertex], lowest[child])
            else:
                path.pop()
                if lowest[vertex] < order[vertex]:
                    parent = path[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[vertex])
                    continue
                component = stack[height:]
                del stack[height:]
                for member in component:
                    del lowest[member]
                yield component


def cycles(
    roots: Iterable[Vertex], children: Callable[[Vertex], Iterable[Vertex]]
) -> Iterator[list[Vertex]]:
    """Yield the components that contain a cycle."""
    for component in components(roots, children):
        if len(component) > 1 or component[0] in children(component[0]):
            yield component


def add_digests(
    roots: Iterable[Vertex],
    label: Callable[[Vertex], str],
    children: Callable[[Vertex], Sequence[Vertex]],
    found: dict[Vertex, str],
) -> None:
    """Give each vertex a digest of its label and, recursively, of its children."""

    def unknown(vertices: Iterable[Vertex]) -> list[Vertex]:
        return [vertex for vertex in vertices if vertex not in found]

    for component in components(unknown(roots), lambda v: unknown(children(v))):
        # Refine the digests until the number of distinct ones stops growing.
        colours = {vertex: _digest(label(vertex)) for vertex in component}
        kinds = 0
        while kinds != (kinds := len(set(colours.values()))):
            colours = {
                vertex: _digest(
                    colour, *(found.get(c) or colours[c] for c in children(vertex))
                )
                for vertex, colour in colours.items()
            }
        whole = _digest(*sorted(set(colours.values())))
        found.update({v: _digest(colour, whole) for v, colour in colours.items()})


def _digest(*parts: str) -> str:
    return sha256(" ".join(parts).encode("utf-8", "surrogatepass")).hexdigest()
