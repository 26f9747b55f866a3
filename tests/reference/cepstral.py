"""Cepstral-distance NMF, after Higuchi and Kameoka. f is the mel filters, c the cosines."""

import numpy as np

from tests.reference.nmf import kl_activations, kl_divergence


def cost(x, w, h, f, c, targets, weight, anchors, hold):
    """(6), and the hold on the anchors."""
    distance = np.sum((np.log(w @ f.T) @ c.T - targets) ** 2)
    held = np.sum(anchors * np.log(anchors / w) - anchors + w)
    return kl_divergence(x, w, h) + weight * distance + hold * held


def step(x, w, h, f, c, targets, weight, anchors, hold):
    h = kl_activations(x, w, h)
    g = w @ f.T
    slope = -2 * (targets - np.log(g) @ c.T) @ c
    a = weight * (1 / g) @ f
    b = h.T @ (x / (h @ w)) + weight * (np.maximum(-slope, 0) / g) @ f + hold * anchors / w
    d = h.sum(0)[:, None] + a + weight * (np.maximum(slope, 0) / g) @ f + hold
    return w * (b + np.sqrt(b**2 + 4 * a * d)) / (2 * d), h
