"""A rational function that follows a body's added mass and damping: the state-space model of its radiation.

The function is A(s) = A∞ + Σ Re R/(s - p), and s·(A(s) - A∞) is the transform of Cummins' retardation function. The
poles p come from vector fitting (Gustavsen and Semlyen, 1999), and all lie in the left half-plane, so the model is
stable. The residues R are then changed as little as will make it passive (Gustavsen, 2008), so that it gives no
energy to the body at any frequency.

Exact matrices are symmetric, and it is their symmetric part that is made passive. A panel method's are not quite so,
and its wave forces have the same error, which cancels in the motion. So the skew part can be kept as well.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

import towline
from towline import Array
from towline_hydro.impedance import Complex
from towline_mechanics.matrices import ROLL

ORDERS = (8, 12, 16, 20, 26)
RELOCATIONS = 6
# The lowest order that comes this close will do.
CLOSE_ENOUGH = 0.005
# No pole is damped less than this share of critical. A sharper peak is an irregular frequency, or lies between rows.
LEAST_DAMPING = 0.02
# Negative damping over ω times the added mass. A motion would take thousands of periods to grow by it.
MOST_ACTIVE = 1e-4
_UPPER = np.triu_indices(6)


class StateSpace(NamedTuple):
    """A complex pole stands for its conjugate too: its residue is doubled, and the real part of its response counts."""

    infinite: Array
    poles: Complex
    residues: Complex
    misfit: Array
    """At each frequency of the data, the largest error in A + B/(iω), over the added mass of the motions concerned."""

    @classmethod
    def constant(cls, added_mass: Array) -> StateSpace:
        return cls(added_mass, np.zeros(0, complex), np.zeros((0, 6, 6), complex), np.zeros(0))

    def at(self, frequency: Array | float) -> Complex:
        """A + B/(iω)."""
        rate = 1j * np.asarray(frequency)[..., None]
        own, twin = (
            np.tensordot(1 / (rate - poles), residues, 1)
            for poles, residues in ((self.poles, self.residues), (self.poles.conj(), self.residues.conj()))
        )
        return np.asarray(self.infinite + 0.5 * (own + twin))

    def growth_rate(self, mass: Array, restoring: Array) -> float:
        """Of the least stable motion of a body at rest that has this radiation and no other damping, in 1/s."""
        poles = np.concatenate([self.poles, self.poles.conj()])
        residues = 0.5 * np.concatenate([self.residues, self.residues.conj()])
        sprung, states = np.flatnonzero(np.diag(restoring)), np.repeat(poles, 6)
        # The rows are the six velocities, the positions that have a spring, and the states.
        forces = np.hstack([residues.sum(axis=0), restoring[:, sprung], *(residues * poles[:, None, None])])
        system = np.diag(np.concatenate([np.zeros(6 + len(sprung)), states]))
        system[:6] = -np.linalg.solve(mass + self.infinite, forces)
        system[6:, :6] = np.vstack([np.eye(6)[sprung], *[np.eye(6)] * len(poles)])
        return float(np.linalg.eigvals(system).real.max())


def fit(frequencies: Array, added_mass: Complex, keeps_skew: bool) -> StateSpace:
    """Raises InputError if no stable and passive model follows the data at all."""
    return _fit(frequencies.astype(float).tobytes(), added_mass.astype(complex).tobytes(), keeps_skew)


@functools.lru_cache(maxsize=16)
def _fit(frequency_bytes: bytes, mass_bytes: bytes, keeps_skew: bool) -> StateSpace:
    frequencies, matrices = np.frombuffer(frequency_bytes), np.frombuffer(mass_bytes, complex).reshape(-1, 6, 6)
    sizes = np.median(np.abs(np.diagonal(matrices, axis1=1, axis2=2)), axis=0)
    # A motion that moves no water, such as the yaw of a buoy, has only noise to follow.
    sizes = np.maximum(sizes, 1e-3 * np.repeat([sizes[:ROLL].max(), sizes[ROLL:].max()], 3)) + 1e-300
    scale = np.sqrt(np.outer(sizes, sizes))
    scaled = (matrices if keeps_skew else 0.5 * (matrices + matrices.swapaxes(1, 2))) / scale
    reach = np.sqrt(np.maximum(np.abs(np.diagonal(scaled, axis1=1, axis2=2)), 1.0))
    best = None
    for order in (order for order in ORDERS if order <= max(len(frequencies), ORDERS[0])):
        model = _of_order(frequencies, scaled, min(order, 2 * (len(frequencies) // 2)))
        if model is None:
            continue
        error = np.abs(model.at(frequencies) - scaled) / (reach[:, :, None] * reach[:, None, :])
        model = StateSpace(model.infinite * scale, model.poles, model.residues * scale, error.max(axis=(1, 2)))
        if best is None or model.misfit.mean() < 0.85 * best.misfit.mean():
            best = model
        if best.misfit.max() < CLOSE_ENOUGH:
            break
    if best is None:
        raise towline.InputError("has added mass and damping that no stable model follows; is the damping negative?")
    return best


def _of_order(frequencies: Array, matrices: Complex, order: int) -> StateSpace | None:
    elements = 0.5 * (matrices + matrices.swapaxes(1, 2))[:, *_UPPER]
    lowest, highest = frequencies[[0, -1]]
    poles = np.quantile(frequencies, (np.arange(order // 2) + 0.5) / (order // 2)) * (1j - 0.2)
    for _ in range(RELOCATIONS):
        poles = _tamed(_relocated(frequencies, elements, poles), 0.3 * lowest, 3 * highest)
    basis = _real_rows(_basis(frequencies, poles))
    # A slight ridge keeps poles that lie close together from taking huge residues of opposite sign.
    ridge = np.diag(1e-4 * np.linalg.norm(basis, axis=0))
    orthogonal, triangle = np.linalg.qr(np.vstack([basis, ridge]))
    unwhiten = np.linalg.inv(triangle)
    fitted = (unwhiten @ orthogonal[: len(basis)].T @ _real_rows(matrices.reshape(-1, 36))).reshape(-1, 6, 6)
    skew = 0.5 * (fitted - fitted.swapaxes(1, 2))
    weights = _passive(fitted - skew, unwhiten, poles, lowest, highest)
    if weights is None or np.linalg.eigvalsh(weights[-1]).min() < -0.05:
        return None
    weights = (weights + skew) * matrices.any(axis=0)
    rows = iter(weights)
    residues = [2 * (next(rows) + 1j * next(rows)) if pole.imag else next(rows) + 0j for pole in poles]
    return StateSpace(weights[-1], poles, np.array(residues), np.zeros(0))


def _basis(frequencies: Array, poles: Complex) -> Complex:
    """A column for each real pole and two for each pair, all with real weights, and then one for the constant."""
    columns = []
    for pole in poles:
        own, twin = 1 / (1j * frequencies - pole), 1 / (1j * frequencies - pole.conjugate())
        columns += [own + twin, 1j * (own - twin)] if pole.imag else [own]
    return np.column_stack([*columns, np.ones_like(frequencies)])


def _real_rows(matrix: Complex) -> Array:
    return np.concatenate([matrix.real, matrix.imag], axis=-2)


def _relocated(frequencies: Array, elements: Complex, poles: Complex) -> Complex:
    """The zeros of a function on these poles, which times every element is again such a function."""
    basis = _basis(frequencies, poles)
    span = np.linalg.qr(_real_rows(basis))[0]
    blocks = _real_rows(elements.T[:, :, None] * basis)
    blocks = np.reshape(np.linalg.qr(blocks - span @ (span.T @ blocks), mode="r"), (-1, basis.shape[1]))
    weights = np.linalg.lstsq(blocks[:, :-1], -blocks[:, -1], rcond=1e-9)[0]
    system, drive, row = np.zeros((len(weights), len(weights))), np.zeros(len(weights)), 0
    for pole in poles:
        size = 2 if pole.imag else 1
        rotation = np.array([[pole.real, pole.imag], [-pole.imag, pole.real]])
        system[row : row + size, row : row + size], drive[row] = rotation[:size, :size], size
        row += size
    zeros = np.linalg.eigvals(system - np.outer(drive, weights)).astype(complex)
    return np.sort_complex(zeros[zeros.imag >= 0])


def _tamed(poles: Complex, slowest: float, quickest: float) -> Complex:
    """Stable, damped, and not far outside the data."""
    poles = -np.maximum(np.abs(poles.real), LEAST_DAMPING * np.abs(poles) + 1e-12) + 1j * poles.imag
    return np.asarray(poles * np.clip(np.abs(poles), slowest, quickest) / np.abs(poles))


def _passive(start: Array, unwhiten: Array, poles: Complex, lowest: float, highest: float) -> Array | None:
    """Symmetric matrices of weights whose damping is nowhere negative, or None.

    Each round adds a linear constraint at each worst frequency, and solves the least-distance problem of Lawson and
    Hanson (Solving Least Squares Problems, chapter 23).
    """
    from scipy.optimize import nnls

    # The damping varies over the distance to the nearest pole, so each pole gets probes at even angles from it.
    near_poles = np.abs(poles.imag[:, None] + poles.real[:, None] * np.tan(np.linspace(-1.45, 1.45, 44)))
    probes = np.union1d(np.geomspace(0.02 * lowest, 50 * highest, 200), near_poles)
    losses = -_basis(probes, poles).imag
    matrices, rows, needs = start, [], []
    for _ in range(25):
        values, vectors = np.linalg.eigh(np.tensordot(losses, matrices, 1))
        if values.min() > -MOST_ACTIVE:
            return matrices
        edged = np.pad(values, ((1, 1), (0, 0)), constant_values=np.inf)
        for probe, which in np.argwhere((values < -0.3 * MOST_ACTIVE) & (values <= np.minimum(edged[2:], edged[:-2]))):
            shape = np.outer(vectors[probe, :, which], vectors[probe, :, which])
            row = np.multiply.outer(losses[probe] @ unwhiten, shape).ravel()
            norm = np.linalg.norm(row)
            rows.append(row / norm)
            needs.append((MOST_ACTIVE - (np.tensordot(losses[probe], start, 1) * shape).sum()) / norm)
        dual = np.vstack([np.transpose(rows), needs])
        target = np.append(np.zeros(len(dual) - 1), 1.0)
        try:
            multipliers = nnls(dual, target)[0]
        except RuntimeError:
            return None
        residual = dual @ multipliers - target
        matrices = start + np.tensordot(unwhiten, (-residual[:-1] / residual[-1]).reshape(start.shape), 1)
        rows, needs = ([*np.compress(multipliers > 0, each, axis=0)] for each in (rows, needs))
    return None
