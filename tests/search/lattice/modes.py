"""Ways to send small models through the lattice code, honest or lying."""

import math
import random

from flint import fmpq

from safemip.search.bounding.engine import BeyondDoubles
from safemip.search.driver import branch_and_bound, review
from safemip.search.driver.branch_and_bound import BranchAndBound
from safemip.search.lattice import proposal
from safemip.search.lattice.forms import Forms
from safemip.search.lattice.plan import Congruence, NewColumns, Plan


def review_at_once(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_FIRST_REVIEW", 0)
    monkeypatch.setattr(branch_and_bound, "_WAIT_PER_NONZERO", 0)
    monkeypatch.setattr(BranchAndBound, "strengthen_root", lambda _: None)


def reduce_everything(monkeypatch):
    """The whole model is a block, and gets a new basis whatever that promises."""
    review_at_once(monkeypatch)
    monkeypatch.setattr(review, "_suspect_blocks", lambda p, *_: [list(range(p.num_cols))])
    monkeypatch.setattr(review, "_SHARE_FOR_LATTICES", 1e30)
    monkeypatch.setattr(proposal, "_LEAST_GAIN", -math.inf)
    real = review.Reviewer.review
    monkeypatch.setattr(review.Reviewer, "review", lambda r, s, effort: real(r, s, effort + 1))


def search_exactly(monkeypatch):
    """The exact search does all the work."""

    def give_up(_search):
        raise BeyondDoubles

    monkeypatch.setattr(BranchAndBound, "strengthen_root", give_up)
    monkeypatch.setattr(review.Reviewer, "recentre", lambda *_: None)


def nonsense(rng, problem):
    def weights():
        rows = [i for i in range(problem.num_rows) if rng.random() < 0.6]
        return {i: fmpq(rng.randint(-3, 3), rng.choice([1, 2, 2, 3])) for i in rows}

    plan, count = Plan(), problem.num_cols
    for _ in range(3):
        columns = rng.choices(range(-1, count + 1), k=rng.randint(1, 3))
        if rng.random() < 0.7:
            columns = rng.sample(range(count), min(len(columns), count))
        size = len(columns)
        forms = [
            [rng.randint(-3, 3) * (k > j) + (k == j) for k in range(size)] for j in range(size)
        ]
        if rng.random() < 0.4:
            rng.choice(forms)[rng.randrange(size)] += rng.choice([1, -1, 2, fmpq(1, 2)])
        origin = [rng.choice([0, 1, -2, 5] * 5 + [fmpq(1, 2)]) for _ in columns]
        plan.blocks.append(NewColumns(columns, forms, origin, [weights() for _ in range(size - 1)]))
        plan.sums.append(weights())
        plan.congruences += [Congruence(weights(), j) for j in range(count)]
    return plan


def lie_about_lattices(monkeypatch):
    """The first two plans of each solve are nonsense."""
    review_at_once(monkeypatch)
    rng, real_review = random.Random(0), review.Reviewer.review

    def lying_review(reviewer, search, effort):
        if search.monitor.counts["lies"] == 2:
            return real_review(reviewer, search, effort)
        search.monitor.counts["lies"] += 1
        lp = review._root_lp(search)
        return branch_and_bound.Restart(lp, None, nonsense(rng, lp.problem))

    monkeypatch.setattr(review.Reviewer, "review", lying_review)


def lie_about_forms(monkeypatch):
    """About every third form that the exact search is told to split is nonsense."""
    rng, real_split = random.Random(0), Forms.split

    def lying_split(forms, point):
        if rng.random() < 0.7:
            return real_split(forms, point)
        columns = rng.choices(range(-1, len(point) + 1), k=rng.randint(0, 2))
        point[:] = [fmpq(0)] * len(point)
        return tuple((j, rng.choice([1, -1, 2, 0, fmpq(1, 2)])) for j in columns) or None

    monkeypatch.setattr(Forms, "split", lying_split)
