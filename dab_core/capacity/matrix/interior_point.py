"""The best probabilities on the rows of a matrix W, by a primal-dual interior-point method.

It maximises I(p) subject to Σ p = 1, c·p + s = 0 and p, s ≥ 0, where c is each row's cost over
the limit and s the slack. With v = (p, s), the constraints as Aᵀv = b, their multipliers y and
those of the signs z, the central path is

    (D(p), 0) - A y + z = 0,    vᵢ zᵢ = μ,    and on it    C - I ≤ Σ vᵢ zᵢ.

Each iteration is Mehrotra's predictor and corrector, with one Cholesky factorisation. The Hessian
of -I is W diag(1/f) Wᵀ for the output f. So the work does not grow when rows are alike, as that of
Blahut-Arimoto does.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from dab_core.model import Floats
from dab_core.numerics.quadrature import TINY

_MOST_ITERATIONS = 100
_TO_THE_BOUNDARY = 0.99  # the share of the way that a step may go
# This is added to the Hessian's factor, since products of less are denormal and slow.
_NEGLIGIBLE = 1e-60


def central_path(
    rows: Floats, entropies: Floats, costs: Floats, gap: float
) -> Iterator[tuple[Floats, Floats]]:
    """Yield each iterate p with its multipliers z, until the gap is within `gap` nats.

    Some cost must be below 0, unless none is above. At the end z is C - D + λc, so a row is in use
    where p > z.
    """
    count = len(rows)
    v, normals = _start(costs)
    z = 1 / (len(v) * v)
    y = np.zeros(normals.shape[1])
    for _ in range(_MOST_ITERATIONS):
        output = v[:count] @ rows + TINY
        gradient = np.zeros(len(v))
        gradient[:count] = -entropies - rows @ np.log(output)
        net = gradient - normals @ y
        yield v[:count] / v[:count].sum(), z[:count]
        if v @ z + np.ptp(net + z) <= gap:
            return
        try:
            step, y_step, z_step = _step(_solver(rows, output, z / v), net, normals, v, z, gap)
        except np.linalg.LinAlgError:  # rounding stops progress; the caller checks the gap
            return
        length = min(_TO_THE_BOUNDARY * _longest(np.append(v, z), np.append(step, z_step)), 1)
        v, y, z = v + length * step, y + length * y_step, z + length * z_step


def _start(costs: Floats) -> tuple[Floats, Floats]:
    """Return a strictly feasible v, and the matrix A of the constraints' normals.

    `costs` are the excesses over the limit, scaled so that the least is -1.
    """
    count = len(costs)
    if costs.max() <= 0:
        return np.full(count, 1 / count), np.ones((count, 1))
    p = 1 / (count * (2 + costs))  # so that the dear rows together spend under 1
    p[costs.argmin()] += 2
    p /= p.sum()
    normals = np.column_stack([np.append(np.ones(count), 0), np.append(costs, 1)])
    return np.append(p, -p @ costs), normals


def _step(
    solve: Callable[[Floats], Floats],
    net: Floats,
    normals: Floats,
    v: Floats,
    z: Floats,
    gap: float,
) -> tuple[Floats, Floats, Floats]:
    """Return the steps of v, y and z, by Mehrotra's predictor and corrector.

    The predictor aims at μ = 0. How far it gets sets the μ to aim at, and gives the second-order
    term.
    """
    along_normals = solve(normals)

    def toward(products: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the Newton steps of v, y and z that aim at vᵢ zᵢ = `products`."""
        free = solve((net + products / v)[:, None])[:, 0]
        y_step = np.asarray(np.linalg.solve(normals.T @ along_normals, normals.T @ free), float)
        step = free - along_normals @ y_step
        return step, y_step, (products - z * step) / v - z

    step, _, z_step = toward(0 * v)
    length = min(_longest(np.append(v, z), np.append(step, z_step)), 1)
    now = float(v @ z)
    predicted = float((v + length * step) @ (z + length * z_step))
    # The gradient is not linear, so μ must not fall far below the error that it leaves.
    error = float(v @ np.abs(net + z - v @ (net + z)))
    aim = max(predicted**3 / now**2, min(error, now) / 10, gap / 10)
    return toward(aim / len(v) - length**2 * step * z_step)


def _longest(values: Floats, step: Floats) -> float:
    """Return the multiple of `step` at which the first of `values` reaches 0, at most 1e9."""
    return 1 / max(float((-step / values).max()), 1e-9)


def _solver(rows: Floats, output: Floats, diagonal: Floats) -> Callable[[Floats], Floats]:
    """Return a function that solves (B Bᵀ + diag(`diagonal`)) x = r for columns r.

    B is W / √f, with a row of zeros for the slack. If it has over twice as many rows as columns,
    Woodbury's identity keeps the factorisation at the size of the columns.
    """
    factor = np.zeros((len(diagonal), len(output)))
    np.divide(rows, np.sqrt(output), out=factor[: len(rows)])
    factor += _NEGLIGIBLE
    if len(diagonal) > len(output):  # B Bᵀ is singular, and the shift keeps it from showing
        diagonal = diagonal + 1e-13 * np.vecdot(factor, factor)
    if len(diagonal) <= 2 * len(output):
        cholesky = _factorised(factor @ factor.T, diagonal)
        return lambda right: cho_solve(cholesky, right, check_finite=False)
    root = np.sqrt(diagonal)[:, None]
    factor /= root
    cholesky = _factorised(factor.T @ factor, 1)

    def by_woodbury(right: Floats) -> Floats:
        scaled = right / root
        inner = cho_solve(cholesky, factor.T @ scaled, check_finite=False)
        return np.asarray((scaled - factor @ inner) / root)

    def refined(right: Floats) -> Floats:
        """Solve by Woodbury's identity, and win back its lost digits by iterative refinement."""
        x = by_woodbury(right)
        for _ in range(2):
            x += by_woodbury(right - root * (root * x + factor @ (factor.T @ (root * x))))
        return x

    return refined


def _factorised(products: Floats, diagonal: Floats | float) -> tuple[Floats, bool]:
    """Return the Cholesky factor of `products` + diag(`diagonal`), overwriting `products`."""
    products[np.diag_indices(len(products))] += diagonal + 1e-14 * products.diagonal()
    return cho_factor(products.T, overwrite_a=True, check_finite=False)
