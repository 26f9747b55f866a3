"""Student-t PSDTF as Yoshii et al. write it, for one band. x is frames by bins."""

import numpy as np


def matrix_power(matrix, exponent):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values**exponent) @ vectors.conj().T


def model(w, h, floor=0):
    return np.tensordot(h, w, 1) + floor * np.eye(w.shape[1])


def cost(x, w, h, nu, floor=0):
    """The negative of (24)."""
    y = model(w, h, floor)
    fit = np.einsum("ti,tij,tj->t", x.conj(), np.linalg.inv(y), x).real
    tail = fit if np.isinf(nu) else (x.shape[1] + nu / 2) * np.log1p(2 * fit / nu)
    return np.sum(np.linalg.slogdet(y)[1] + tail)


def _terms(x, w, h, nu, floor):
    """1 / Y, and pi X between two of them."""
    inverse, outer = np.linalg.inv(model(w, h, floor)), x[:, :, None] * x.conj()[:, None]
    pi = (2 * x.shape[1] + nu) / (2 * np.einsum("tij,tji->t", outer, inverse).real + nu)
    return inverse, pi[:, None, None] * inverse @ outer @ inverse


def bases_step(x, w, h, nu, floor=0):
    """(31) and (33)."""
    p, q = (np.tensordot(h.T, term, 1) for term in _terms(x, w, h, nu, floor))
    updated = []
    for wk, pk, qk in zip(w, p, q, strict=True):
        root = matrix_power(qk, 0.5)
        updated.append(wk @ root @ matrix_power(root @ wk @ pk @ wk @ root, -0.5) @ root @ wk)
    return np.array(updated)


def activations_step(bands, h, nu, floor=0):
    """(32), with each trace summed over bands (x, w)."""
    below, above = sum(
        np.einsum("atij,kji->atk", _terms(x, w, h, nu, floor), w, optimize=True).real
        for x, w in bands
    )
    return h * np.sqrt(above / below)


def wiener(x, w, h, own):
    """(16), for the source that has the bases `own`."""
    return (model(w[own], h[:, own]) @ np.linalg.solve(model(w, h), x[..., None]))[..., 0]
