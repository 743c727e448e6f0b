"""The Wisconsin model in plain Python, one fish and one day at a time.

It shares no code with the package. It is the baseline of the speed benchmark, and the tests'
second opinion.
"""

from math import exp, log, sqrt


def dome(t, q10, optimum, limit):
    z, y = (limit - optimum) * log(q10), (limit - optimum + 2) * log(q10)
    x, v = z**2 * (1 + sqrt(1 + 40 / y)) ** 2 / 400, (limit - t) / (limit - optimum)
    return v**x * exp(x * (1 - v)) if t < limit else 0.0


def rise(x, share, span):
    grown = exp(log(49 * (1 - share) / share) / span * x)
    return share * grown / (1 + share * (grown - 1))


def appetite(s, t):
    if s["CEQ"] == 1:
        return exp(s["CQ"] * t)
    if s["CEQ"] == 2:
        return dome(t, s["CQ"], s["CTO"], s["CTM"])
    if s["CEQ"] == 3:
        cold = rise(t - s["CQ"], s["CK1"], s["CTO"] - s["CQ"])
        return cold * rise(s["CTL"] - t, s["CK4"], s["CTL"] - s["CTM"])
    return exp(s["CQ"] * t + s["CK1"] * t**2 + s["CK4"] * t**3)


def respiration(s, t, w):
    if s["REQ"] == 2:
        return 13560 * s["RA"] * w ** s["RB"] * s["ACT"] * dome(t, s["RQ"], s["RTO"], s["RTM"])
    cold = t <= s.get("RTL", t)
    speed = s["ACT"] * exp(s["BACT"] * t) if cold else s["RK1"] * exp(s.get("RK5", 0) * t)
    return 13560 * s["RA"] * w ** s["RB"] * exp(s["RQ"] * t + s["RTO"] * speed * w ** s["RK4"])


def waste_share(s, letter, form, t, p):
    warmth = max(t, 0.1) ** s[f"{letter}B"] if form > 1 else 1
    return s[f"{letter}A"] * warmth * (exp(s[f"{letter}G"] * p) if form in (2, 3) else 1)


def density(s, w):
    if s["PREDEDEQ"] == 2:
        return s["Alpha1"] + s["Beta1"] * w if w < s["Cutoff"] else s["Alpha2"] + s["Beta2"] * w
    return s["ED"] if s["PREDEDEQ"] == 1 else s["Alpha1"] * w ** s["Beta1"]


def weight_of(s, energy, before):
    if s["PREDEDEQ"] == 1:
        return energy / s["ED"]
    if s["PREDEDEQ"] == 3:
        return (energy / s["Alpha1"]) ** (1 / (1 + s["Beta1"]))
    lines = ((s["Alpha1"], s["Beta1"]), (s["Alpha2"], s["Beta2"]))
    small, large = (2 * energy / (a + sqrt(a * a + 4 * b * energy)) for a, b in lines)
    if small < s["Cutoff"] and (before < s["Cutoff"] or large < s["Cutoff"]):
        return small
    return max(large, s["Cutoff"])


def grow(s, weight, p, temperatures, prey_energy, indigestible):
    """The final weight and the prey eaten [g], for parameters `s` by symbol."""
    energy, eaten = weight * density(s, weight), 0.0
    for t in temperatures:
        ration = p * s["CA"] * weight ** s["CB"] * appetite(s, t)
        egested = waste_share(s, "F", s["EGEQ"], t, p)
        if s["EGEQ"] == 3:
            egested = (egested - 0.1) * (1 - indigestible) / 0.9 + indigestible
        kept = (1 - egested) * (1 - s["SDA"] - waste_share(s, "U", s["EXEQ"], t, p))
        energy += weight * (ration * prey_energy * kept - respiration(s, t, weight))
        eaten += ration * weight
        if energy <= 0:
            return 0.0, eaten
        weight = weight_of(s, energy, weight)
    return weight, eaten
