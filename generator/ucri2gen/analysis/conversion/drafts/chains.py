"""Orders the renames that pass a name on, so that each finds its new name free."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ....common.graphs import reachable
from .proposals import Proposal


def chains(links: list[Proposal]) -> Iterator[Proposal]:
    """Join the renames of each chain or cycle into one proposal."""
    waiting = {(p.step.source, p.step.when): p for p in links if p.step}
    while waiting:
        steps = {key: each.steps[0] for key, each in waiting.items()}
        free = (k for k, step in steps.items() if (step.target, step.when) not in steps)
        key = next(free, next(iter(steps)))
        by_target = {(step.target, step.when): [k] for k, step in steps.items()}
        keys = reachable([key], defaultdict(list, by_target).__getitem__)
        chain = [steps[each] for each in keys]
        # A link that is in doubt makes the whole chain a decision.
        lead = max(map(waiting.pop, keys), key=lambda each: each.is_decision)
        remark = f"{lead.remark} A name passes to another field, so keep the order."
        if chain[0].target == chain[-1].source:  # A cycle needs a spare name.
            spare = (*chain[0].source[:-1], f"{chain[0].source[-1]} (swapping)")
            chain = [
                replace(chain[0], target=spare),
                *chain[1:],
                replace(chain[0], source=spare),
            ]
            remark += (
                " If only the descriptions were mixed up, write keep for each field."
            )
        yield replace(lead, remark=remark).with_steps(chain)
