"""Fernández and Gómez's algorithm, written naively and in exact fractions.

Roots and logarithms, which fractions cannot hold, are taken to 60 digits.
"""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import combinations, product

NAMED = {
    "mcquitty": ("average", {"weighted": True}),
    "median": ("centroid", {"weighted": True}),
    "median.D2": ("centroid.D2", {"weighted": True}),
    "geometric": ("versatile", {"power": 0}),
    "harmonic": ("versatile", {"power": -1}),
}


def precisely(function, x):
    with localcontext() as context:
        context.prec = 60
        return Fraction(function(Decimal(x.numerator) / x.denominator))


def raised(x, exponent):
    exponent = Fraction(exponent)
    if x == 0 or exponent.denominator == 1:
        return x**exponent.numerator
    return precisely(lambda d: d ** (Decimal(exponent.numerator) / exponent.denominator), x)


def mean(terms, power=1):
    """The power mean of (weight, value) pairs."""
    total = sum(w for w, _ in terms)
    if power == 1:
        return sum(w * d for w, d in terms) / total
    if power <= 0 and any(d == 0 for _, d in terms):
        return Fraction(0)
    if power == 0:
        return precisely(Decimal.exp, sum(w * precisely(Decimal.ln, d) for w, d in terms) / total)
    return raised(sum(w * raised(d, power) for w, d in terms) / total, 1 / Fraction(power))


def cluster(condensed, method, *, kind="distance", members=None, ranks=None, links=None, **options):
    """Map each node, as a set of leaves, to its (step, lower, upper, natural).

    With `ranks`, only the tied pair whose clusters have the first of them merges. With `links`,
    only clusters that have the two ends of one.
    """
    method, implied = NAMED.get(method, (method, {}))
    options = {"weighted": False, "alpha": 1, "beta": -0.25, "power": 1} | options | implied
    rooted = method.endswith(".D2")
    family = "ward" if method == "energy" else method.partition(".")[0]
    sign = -1 if kind == "similarity" else 1
    n = (1 + math.isqrt(1 + 8 * len(condensed))) // 2
    live = [frozenset([i]) for i in range(n)]
    exponent = 2 if rooted else options["alpha"]
    given = (raised(Fraction(str(value)), exponent) for value in condensed)
    distance = dict(zip(map(frozenset, combinations(live, 2)), given, strict=True))

    def weight(cluster):
        if options["weighted"]:
            return Fraction(1)
        return sum(Fraction(1 if members is None else str(members[i])) for i in cluster)

    def terms(pairs, combine=lambda a, b: a * b):
        return [(combine(weight(a), weight(b)), distance[frozenset([a, b])]) for a, b in pairs]

    def total(weighted):
        return sum(w * d for w, d in weighted)

    def natural(weighted):
        if family in ("single", "complete"):
            pick = min if (family == "single") == (sign > 0) else max
            return pick(d for _, d in weighted)
        return mean(weighted, options["power"])

    def between(one, other):
        across = list(product(one, other))
        in_one, in_other = list(combinations(one, 2)), list(combinations(other, 2))
        w_one, w_other = sum(map(weight, one)), sum(map(weight, other))
        if family == "ward":
            added = [total(terms(pairs, Fraction.__add__)) for pairs in (across, in_one, in_other)]
            inside = w_other / w_one * added[1] + w_one / w_other * added[2]
            return (added[0] - inside) / (w_one + w_other)
        value = natural(terms(across))
        if family == "centroid":
            return value - total(terms(in_one)) / w_one**2 - total(terms(in_other)) / w_other**2
        if family == "flexible" and in_one + in_other:
            beta = Fraction(options["beta"])
            return (1 - beta) * value + beta * mean(terms(in_one + in_other))
        return value

    def reported(value):
        size = raised(abs(value), Fraction(1, 2)) if rooted else abs(value)
        if "digits" in options:
            unit = 10 ** options["digits"]
            size = Fraction(math.floor(size * unit + Fraction(1, 2) + Fraction(1, 10**40)), unit)
        return size if value >= 0 else -size

    nodes, step = {}, 0
    while len(live) > 1:
        step += 1
        shown = {pair: sign * reported(value) for pair, value in distance.items()}
        touching = {
            pair: value
            for pair, value in shown.items()
            if links is None or any(all(x & {*link} for x in pair) for link in links)
        }
        if not touching:
            break
        h = limit = min(touching.values())
        if "digits" not in options:
            limit += Fraction(str(options.get("atol", 0))) + Fraction(1e-10) * abs(h)
        group_of = {cluster: [cluster] for cluster in live}
        tied = [pair for pair, value in touching.items() if value <= limit]
        if ranks is not None:
            tied = [min(tied, key=lambda pair: sorted(min(ranks[i] for i in x) for x in pair))]
        for a, b in tied:
            if group_of[a] is not group_of[b]:
                group_of.update(dict.fromkeys(joined := group_of[a] + group_of[b], joined))
        groups = {frozenset().union(*group): group for group in group_of.values()}
        for node, group in groups.items():
            if inner := list(combinations(group, 2)):
                far = max(shown[frozenset(pair)] for pair in inner)
                lower, upper = sorted([sign * h, sign * (h if far <= limit else far)])
                value = min(max(reported(natural(terms(inner))), lower), upper)
                nodes[node] = (step, float(lower), float(upper), float(value))
        live = list(groups)
        distance = {
            frozenset([a, b]): distance.get(frozenset([a, b])) or between(groups[a], groups[b])
            for a, b in combinations(live, 2)
        }
    return nodes
