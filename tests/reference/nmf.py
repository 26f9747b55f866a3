"""NMF as the textbooks and Yoshii et al. write it. x is frames by bins, and is near h @ w."""

import numpy as np


def kl_divergence(x, w, h):
    y = h @ w
    return np.sum(x * np.log(x / y) - x + y)


def kl_activations(x, w, h):
    return h * ((x / (h @ w)) @ w.T) / w.sum(1)


def kl_step(x, w, h):
    h = kl_activations(x, w, h)
    return w * (h.T @ (x / (h @ w))) / h.sum(0)[:, None], h


def t_cost(x, w, h, nu):
    """The negative log-likelihood, without its constant."""
    y = h @ w
    return np.sum(np.log(y) + (x / y if np.isinf(nu) else (1 + nu / 2) * np.log1p(2 * x / y / nu)))


def t_activations(x, w, h, nu, floor=0):
    y = h @ w + floor
    pi = (2 + nu) / (2 * x / y + nu)
    return h * np.sqrt(((pi * x / y**2) @ w.T) / ((1 / y) @ w.T))


def t_step(x, w, h, nu):
    h = t_activations(x, w, h, nu)
    return t_activations(x.T, h.T, w.T, nu).T, h


def itakura_saito_step(x, w, h):
    h = h * np.sqrt(((x / (h @ w) ** 2) @ w.T) / ((1 / (h @ w)) @ w.T))
    return w * np.sqrt((h.T @ (x / (h @ w) ** 2)) / (h.T @ (1 / (h @ w)))), h
