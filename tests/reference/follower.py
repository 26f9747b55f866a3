"""The pitch follower, with every pair of notes tried and a plain least-squares fit for each."""

import itertools

import numpy as np
from scipy.ndimage import maximum_filter1d

GLIDE = np.array([0.011, 0.043, 0.115, 0.206, 0.25, 0.206, 0.115, 0.043, 0.011])


def contrast(magnitudes, lowest, smoothing, cushion):
    roots = np.sqrt(magnitudes) * (np.arange(len(magnitudes)) >= lowest)
    means = np.convolve(roots, np.full(2 * smoothing + 1, 1 / (2 * smoothing + 1)), "same")
    found = (roots - means) / np.sqrt(means + cushion * roots.mean())
    return found / np.linalg.norm(found)


def explained(frame, templates):
    """By the best mixture of some of them that has no negative gain. Two templates count as
    neither opposed nor quite the same."""
    best = 0
    for count in range(1, len(templates) + 1):
        for some in map(np.array, itertools.combinations(templates, count)):
            overlaps = np.maximum(np.clip(some @ some.T, 0, 0.95), np.eye(count))
            gains = np.linalg.solve(overlaps, some @ frame)
            best = max(best, gains @ some @ frame * (gains >= 0).all())
    return best


def peaks(scores):
    walled = np.r_[-np.inf, scores, -np.inf]
    return np.flatnonzero((scores >= walled[:-2]) & (scores > walled[2:]))


def spread(values, taps):
    return np.convolve(values, taps)[len(taps) // 2 :][: len(values)]


def follow(frames, voices, rate, evidence, stay, release, doubt):
    """Each voice has templates, a prior, tolls and a pliancy. Yields the support of every cell."""
    beliefs, habits, held = ([np.zeros(len(voice[1])) for voice in voices] for _ in range(3))
    for frame in frames:
        priors, lists = [], []
        for (templates, prior, tolls, _), belief, habit in zip(
            voices, beliefs, habits, strict=True
        ):
            going_on = np.r_[spread(belief[:-1], GLIDE), belief[-1]]
            fresh = (prior + habit) / (1 + habit.sum())
            priors.append(np.log(stay * going_on + (1 - stay) * fresh) - tolls)
            promise = 3 * evidence * np.maximum(templates @ frame, 0) ** 2 + priors[-1]
            lists.append(
                [len(prior) - 1, *sorted(peaks(promise[:-1]), key=lambda c: -promise[c])[:11]]
            )
        chords, scores = list(itertools.product(*lists)), []
        for chord in chords:
            fit = explained(frame, [v[0][c] for v, c in zip(voices, chord, strict=True)])
            odds = sum(prior[c] for prior, c in zip(priors, chord, strict=True))
            scores.append(odds - evidence * np.log(max(1 - fit, 0.02)))
        weights = np.exp(scores - np.max(scores)) * (scores >= np.sort(scores)[-32:][0])
        for v, cells in enumerate(zip(*chords, strict=True)):
            beliefs[v] = np.bincount(cells, weights / weights.sum(), len(beliefs[v]))
            near = spread(beliefs[v][:-1], np.ones(5))
            plausible = np.zeros(len(beliefs[v]))
            np.maximum.at(plausible, list(cells), 2.2 * weights ** (1 / doubt))
            held[v] = np.maximum(np.r_[maximum_filter1d(plausible[:-1], 5), 0], release * held[v])
            habits[v] += rate * (voices[v][3] * np.r_[near / 5, beliefs[v][-1]] - habits[v])
        yield np.minimum(np.concatenate(held), 1)
