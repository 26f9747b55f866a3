"""The equations of Murota et al., and of the mmse-stsa node around them. Frames by bins."""

import numpy as np
from scipy import special


def gain(rho, xi, gamma):
    """(3), with (4) corrected."""
    nu = gamma * xi / (rho + xi)
    kummers = special.hyp1f1(0.5 - rho, 1, -nu) / special.hyp1f1(1 - rho, 1, -nu)
    return np.sqrt(nu) / gamma * special.poch(rho, 0.5) * kummers


def apportion(power, target, noise):
    """The noise's power, and a guess of xi, from the two variances."""
    share = noise / (noise + target)
    return share * (share * power + 1.5 * target), target / noise


def next_gain(power, noise, kept, rho, alpha, floor, guess=None, trust=1):
    """(5) and (6)."""
    gamma = power / noise
    xi = alpha * kept / noise + (1 - alpha) * np.maximum(gamma - 1, 0) + floor**2
    if guess is not None:
        xi = trust * np.sqrt(xi * (guess + floor**2))
    return np.minimum(gain(rho, xi, gamma), 1)


def gains(powers, noises, rho, alpha, floor, guesses=None, trust=1):
    found, kept = [], 0
    for t, power in enumerate(powers):
        guess = None if guesses is None else guesses[t]
        shape = np.broadcast_to(rho, len(powers))[t]
        found.append(next_gain(power, noises[t], kept, shape, alpha, floor, guess, trust))
        kept = found[-1] ** 2 * power
    return np.array(found)


def running_mean(values, memory, young=False):
    """`memory` is in frames. While younger than that, a young mean is a plain one."""
    means, mean = [], 0
    for t, value in enumerate(values):
        mean = mean + max(-np.expm1(-1 / memory), young / (t + 1)) * (value - mean)
        means.append(mean)
    return np.array(means)


def levels(powers, hop_s):
    totals = np.sqrt(powers).sum(1)
    return np.maximum(1.2 * np.exp(running_mean(np.log(totals), 2 / hop_s, True)), 0.15 * totals)


def shapes(powers, noises, memory):
    """(8) and (17) from running moments, summed over bins; the last valid value is held."""
    noises = np.minimum(noises, powers)
    a2, a4, i2, i4 = (running_mean(x, memory) for x in (powers, powers**2, noises, noises**2))
    fourth = (a4 - i4 + 4 * i2**2 - 4 * a2 * i2).sum(1)
    kurtosis = fourth / (a2**2 + i2**2 - 2 * a2 * i2 + 1e-300).sum(1)
    found = [1.0]
    for value in kurtosis:
        found.append(np.clip(1 / (value - 1), 0.05, 4) if value > 1 else found[-1])
    return np.array(found[1:])


def track(powers, hop_s, memory_s, starting, stretch):
    """Gerkmann and Hendriks, with bounds. The first `starting` frames count as noise."""
    found, noise, earlier = [], 0, 0
    for t, power in enumerate(powers):
        if t < starting:
            noise = smooth = least = noise + 2 / (t + 2) * (power - noise)
        else:
            present = 1 / (1 + 17 * np.exp(-power / noise * 16 / 17))
            expected = present * noise + (1 - present) * power
            noise = noise + max(-np.expm1(-hop_s / memory_s), 1 / (t + 1)) * (expected - noise)
            smooth = smooth - np.expm1(-hop_s / 0.06) * (power - smooth)
            least = np.minimum(least, smooth)
            noise = np.minimum(np.maximum(noise, np.minimum(least, earlier)), 30 * smooth)
        if (t + 1) % stretch == 0:
            earlier, least = least, smooth
        found.append(noise)
    return np.array(found)


def unit(rows):
    return rows / rows.sum(-1, keepdims=True)


def supervised_nmf(powers, steadies, weights, taught, free, cost, tuning, hop_s, **settings):
    """(19) and (20), online. Yields each frame's magnitudes of the target and of the rest,
    and learns by the share of noise that is sent back, if any."""
    count, start, as_taught = len(taught), free, taught.copy()
    h, habit = np.zeros(count + len(free) + 1), np.full(count, 1 / count)
    found = expected = turn = before = due = 0
    usage, (active, company) = 0 * free, np.zeros((2, len(free)))
    colour, typical = 1, taught.mean(0)
    for heard, steady, weight in zip(np.sqrt(powers), np.sqrt(steadies), weights, strict=True):
        w, total = np.vstack([taught, free, unit(steady)]), heard.sum()
        h, before = h * min(1, 4 * total / (before + 1e-30)), total
        inertia = np.full(len(free), tuning.inertia)
        divisor = 1 + np.r_[settings["selectivity"] * cost, inertia, tuning.steady_pull]
        pull = np.r_[0 * habit, inertia * h[count:-1], tuning.steady_pull * 0.6 * steady.sum()]
        h[:count] += tuning.fresh_target * total * habit
        h[count:] += tuning.fresh_rest * total / (len(free) + 1)
        for _ in range(settings["iterations"]):
            h = (h * (w @ (heard / (h @ w))) + pull) / divisor
        target, rest = h[:count] @ w[:count], h[count:] @ w[count:]
        told = yield target, rest

        ratio, share = heard / (target + rest), told or h[count:].sum() / h.sum()
        habit -= np.expm1(-hop_s / 3) * (1 - share) * (0.9 * unit(h[:count]) + 0.1 / count - habit)
        active -= np.expm1(-hop_s / 3) * (weight * h[count:-1] - active)
        company -= np.expm1(-hop_s / 3) * (weight * h[count:-1] * (1 - share) - company)
        renew, due = divmod(due + tuning.renewal * len(free) * hop_s / settings["adapt_s"], 1)
        if renew:
            worst = np.argmax(company / active)
            usage[worst] = h[count + worst] = active[worst] = company[worst] = 0
        explained = weight * share**tuning.caution * h[count:-1, None] * free * ratio
        usage = np.exp(-hop_s / settings["adapt_s"]) * usage + explained
        free = unit(usage + tuning.rest_anchor / len(free) * start)

        match = np.minimum(heard, target + rest).sum() / total
        weighted = weight * ((1 - share) * match) ** tuning.colour_caution * target
        found = np.exp(-hop_s / 4) * found + weighted * ratio
        expected = np.exp(-hop_s / 4) * expected + weighted / colour
        anchor = tuning.colour_anchor * typical
        colour = np.clip((found + anchor) / (expected + anchor), 0.25, 4)
        colour /= colour @ typical
        rows = (turn + np.arange(count // 8 + 1)) % count
        taught, turn = taught.copy(), rows[-1] + 1
        taught[rows] = unit(as_taught[rows] * colour)


def usual_share(powers, target, rest, hop_s):
    """The long-term share of the noise in each bin, up to the frame before."""
    share = rest / (rest + target)
    noise, kept = (running_mean(powers * x**2, 2 / hop_s, True) for x in (share, 1 - share))
    return np.vstack([np.ones(powers.shape[1]), (noise / (noise + kept))[:-1]])


def voted(guides, theirs):
    """The odds of the target, from the guide's log odds and the NMF's odds."""
    doubt = 4 * special.expit(guides) * special.expit(-guides)
    return np.exp(guides + 0.25 * doubt * (np.log(theirs).clip(-8, 8) - guides))
