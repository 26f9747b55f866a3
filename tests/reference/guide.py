"""The guides' network, the headset's features and decisions, and guided ILRMA."""

import numpy as np
from scipy import linalg
from scipy.signal import lfilter
from scipy.special import expit

from streamsep.learn import bands


def random_arrays(seed, count, features, settings, decisions, width=8, whole=64, narrow=8):
    """For `count` bands. An output's weights take 256 values, which the kernel holds exactly."""
    random, context = np.random.default_rng(seed), 8
    shapes = {
        "embed": (width, features),
        "tune": (width * count, settings),
        "squeeze": (4, width),
        "gather": (whole, 4 * count),
        "whole": (4 * whole, 2 * whole),
        "scatter": (context * count, whole),
        "narrow": (4 * narrow, width + context + narrow),
        "decide": (decisions, narrow),
    }
    arrays = {}
    for name, shape in shapes.items():
        steps = random.integers(256, size=shape).astype(float)
        steps[np.arange(shape[0]), steps.argmin(1)] = 0
        steps[np.arange(shape[0]), steps.argmax(1)] = 255
        arrays[name] = (
            (steps - 127.5) / 64 / shape[1] ** 0.5 * random.uniform(0.8, 1, (shape[0], 1))
        )
        arrays[f"{name}_bias"] = random.normal(0, 0.2, shape[0]) * (name != "embed")
    return arrays


def network(arrays, features, settings):
    """From frames by features by bands to frames by decisions by bands."""
    return np.array(list(map(stepping(arrays, settings), features)))


def stepping(arrays, settings):
    """The same, as a function of one frame after another."""
    count = len(arrays["tune"]) // len(arrays["embed"])

    def layer(name, *inputs):
        return ((arrays[name] @ np.concatenate(inputs)).T + arrays[f"{name}_bias"]).T

    def lstm(name, x, hidden, cell):
        enter, forget, new, leave = np.split(layer(name, x, hidden), 4)
        cell = np.clip(expit(forget) * cell + expit(enter) * np.tanh(new), -12, 12)
        return expit(leave) * np.tanh(cell), cell

    whole = np.zeros((2, len(arrays["whole"]) // 4))
    narrow = np.zeros((2, len(arrays["narrow"]) // 4, count))
    tuned = layer("tune", settings).reshape(-1, count)

    def step(frame):
        nonlocal whole, narrow
        embedded = np.maximum(arrays["embed"] @ frame + tuned, 0)
        gathered = np.maximum(layer("gather", layer("squeeze", embedded).ravel()), 0)
        whole = lstm("whole", gathered, *whole)
        context = layer("scatter", whole[0]).reshape(-1, count)
        narrow = lstm("narrow", np.concatenate([embedded, context]), *narrow)
        return layer("decide", narrow[0])

    return step


def ear_delay_s(degrees):
    radians = np.radians(np.clip(degrees, -90, 90))
    return 0.00029 * (radians + np.sin(radians))


def fading_mean(values, step):
    means = np.array(values)
    for t in range(1, len(means)):
        means[t] = means[t - 1] + max(step, 1 / (t + 1)) * (values[t] - means[t - 1])
    return means


def neighbours(values):
    around = np.pad(values, [(0, 0), (1, 1)], "edge")
    return around[:, :-2], around[:, 2:]


def ear_features(x, y, steer, shares, hop_s):
    """x is heard and y passed by the filter: ears by frames by bins."""

    def cross(a, b):
        return (a * b.conj()) @ shares.T

    def total_of(z):
        power = cross(z, z).real.sum(0)
        return power + 1e-7 * power.sum(1, keepdims=True)

    total, ears = total_of(x), 2 * cross(x[0], x[1] * steer)
    spatial = [ears.real, ears.imag, (cross(x[0], x[0]) - cross(x[1], x[1])).real]
    now, level, lately = (
        [s / total for s in spatial],
        np.log(total),
        fading_mean(total, hop_s / 0.025),
    )
    turn = cross(x, np.pad(x, [(0, 0), (1, 0), (0, 0)])[:, :-1]).sum(0)
    turn *= 4 * np.exp(-2j * np.pi * bands.CENTRES_HZ * hop_s)
    turn /= total + np.pad(total, [(1, 0), (0, 0)])[:-1]
    both = total_of(y) + total_of(x - y)
    lead = np.log((total_of(y) + 1e-3 * both) / (total_of(x - y) + 1e-3 * both)) / 2
    split = 2 * cross(y, x - y).sum(0) / both
    features = [
        *now,
        *(fading_mean(s, hop_s / 0.025) / lately for s in spatial),
        *(fading_mean(n, hop_s / 0.3) for n in now),
        np.log(1.004 - now[0]) / 2 + 0.7,
        np.maximum(level - np.log(lately), -6) / 2,
        np.clip(level - fading_mean(level, hop_s), -12, 12) / 3,
        *(turn.real - 1, turn.imag),
        *(np.clip(neighbours(v)[side] - v, -3, 3) for side in (0, 1) for v in [*now, level / 3]),
        *(lead, *neighbours(lead), split.real, split.imag),
        *(2 * cross(z[0], z[1] * steer).real / total_of(z) for z in (y, x - y)),
    ]
    return np.stack(features, 1)


def kept_spectra(arrays, x, y, hertz, hop_s, look_deg, width_deg, shortness):
    """What the headset's guide keeps, in the bins up to 8 kHz."""
    left, look, right = ear_delay_s(look_deg + np.array([-0.5, 0, 0.5]) * width_deg) * 2000
    edges = 2 * np.array([look - left, right - look]) - 1.2
    settings = [look, abs(look), *np.maximum(edges, 2 * edges), shortness]
    steer, shares = np.exp(-2j * np.pi * hertz * look / 2000), bands.shares(hertz)
    features = ear_features(x, y, steer, shares, hop_s)
    gate, pull, *entries, trust, extra = network(arrays, features, settings).transpose(1, 0, 2)
    gate, entries = expit(2 * gate), np.array(entries[::2]) + 1j * np.array(entries[1::2])
    null = (features[:, 8] - 1j * features[:, 7]) / (2.1 - 2 * features[:, 6])
    kept = []
    for ear, other in enumerate([x[1] * steer, x[0] / steer]):
        difference = (x[ear] - other) * (1 - 2 * ear)
        terms = [
            (gate * (1 + entries[2 * ear]), x[ear]),
            (gate * entries[2 * ear + 1], other),
            (-gate * pull * null, difference),
            (-gate * trust, x[ear] - y[ear]),
            (extra, y[ear]),
        ]
        kept.append(sum(gain @ shares * signal for gain, signal in terms))
    heard, power = ((abs(np.array(z)) ** 2).sum((0, 2)) for z in (x, kept))
    return kept * np.sqrt(np.minimum(1, 2 * heard / power))[:, None]


def compass_votes(x, delays_s, hertz, hop_s):
    """After less than two seconds of ears by frames by bins."""
    power, cross = (abs(x) ** 2).sum(0), x[0] * x[1].conj()
    lately = lfilter([0, hop_s / 0.03], [1, hop_s / 0.03 - 1], power, axis=0)
    onset = np.maximum(0, 1 - 3 * lately / power)
    phasors = onset * cross / np.sqrt(abs(cross) ** 2 + 1e-3 * power**2)
    match, rising = (phasors @ np.exp(2j * np.pi * hertz[:, None] * delays_s)).real, onset.sum(1)
    vote = np.maximum(0, match.max(1) / (rising + 0.6) - 0.6) / 0.4 * np.minimum(1, rising / 3)
    spread = np.maximum(0, 1 - abs(np.arange(match.shape[1]) - match.argmax(1)[:, None]) / 3)
    return np.cumsum(vote[:, None] * spread, 0) / (1 / hop_s + np.c_[1 : len(vote) + 1])


def guided_response(x, kept):
    """Bins by ears by ears, after one job on ears by frames by bins."""

    def by_tile(z):
        return (abs(z) ** 2).sum(0).reshape(z.shape[1], -1, 8).mean(2).repeat(8, 1)

    loudness = by_tile(x).mean(1, keepdims=True)
    floor = 0.02 * by_tile(x) + 1e-4 * (loudness + loudness.mean())
    wanted, rest = (
        np.einsum("itf,jtf->fij", x / (by_tile(z) + floor), x.conj()) for z in (kept, x - kept)
    )
    responses = []
    for own, other in zip(wanted, rest, strict=True):
        w = linalg.eigh(own + 1e-20 * np.eye(2), other + 1e-20 * np.eye(2))[1].conj().T
        responses.append(np.outer(np.linalg.inv(w)[:, 0], w[0]))
    return responses * np.minimum(1, 5 / np.linalg.norm(responses, axis=(1, 2), keepdims=True))
