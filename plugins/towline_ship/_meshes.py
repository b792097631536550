"""The wet part of a mesh from a CAD program or another panel code."""

from __future__ import annotations

import math
from importlib import util
from pathlib import Path
from typing import Any

import capytaine
import numpy as np

import towline
from towline import Array
from towline_hydro.files import MAX_FILE_BYTES
from towline_hydro.hydrostatics import waterplane_moments
from towline_ship._panel_flow import GRAVITY, MOST_PANELS

# The share of its wet area, or of its volume, by which a mesh may fail to close.
MOST_OPEN = 0.01
MOST_PROBES = 500


def wet_mesh(path: Path, draught: float, trim: float, size: float | None, scale: float) -> tuple[Any, Array, float]:
    """The panels, in level axes from the waterline amidships; that origin in the file's axes; and the panels' size."""
    corners = _triangles(path) * scale
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    if not low[2] < draught <= high[2]:
        where = f"which reaches from {low[2]:g} to {high[2]:g} m"
        raise towline.InputError(f"--draught is {draught:g} m, but must be the waterline's z in the mesh, {where}")
    length = high[0] - low[0]
    if (high - low).max() > 1000:
        raise towline.InputError(f"{path} is {(high - low).max():g} m long; for millimetres, give --scale 0.001")
    origin, pitch = np.array([0.5 * (low[0] + high[0]), 0.0, draught]), -math.atan(trim / length)
    turn = np.array([[math.cos(pitch), 0, math.sin(pitch)], [0, 1, 0], [-math.sin(pitch), 0, math.cos(pitch)]])
    corners = _wet((corners - origin) @ turn.T)
    areas = 0.5 * np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    area = float(np.linalg.norm(areas, axis=1).sum())
    # By the divergence theorem, each of the three coordinates gives the volume of a closed mesh.
    volumes = (areas * corners.mean(axis=1)).sum(axis=0)
    if np.abs(areas.sum(axis=0)[:2]).max() > MOST_OPEN * area or np.ptp(volumes) > MOST_OPEN * np.abs(volumes).max():
        raise towline.InputError(f"{path} is not closed under water, or has faces turned inward; give the whole hull")
    if volumes[2] < 0:
        corners = corners[:, ::-1]
    size = size or math.sqrt(area / 300)
    corners = _divided(corners, size * math.sqrt(2))
    if _has_faces_inside(corners, 1e-3 * size):
        raise towline.InputError(f"{path} has faces inside it, as where solids overlap; unite them into one")
    return capytaine.Mesh(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3)), origin, size


def _has_faces_inside(corners: Array, gap: float) -> bool:
    """Whether the mesh and its mirror image above the water wind round a point just outside one of its faces.

    The solid angle of a triangle is by Van Oosterom and Strackee (1983).
    """
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    points = corners.mean(axis=1) + gap * normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300)
    closed = np.concatenate([corners, corners[:, ::-1] * [1, 1, -1]])
    sampled = np.flatnonzero(np.linalg.norm(normals, axis=1) > gap**2)
    for point in points[sampled[:: 1 + len(sampled) // MOST_PROBES]]:
        rays = closed - point
        a, b, c = (rays / np.linalg.norm(rays, axis=2, keepdims=True)).swapaxes(0, 1)
        halves = np.arctan2((a * np.cross(b, c)).sum(axis=1), 1 + (a * b + b * c + c * a).sum(axis=1))
        if halves.sum() > math.pi:
            return True
    return False


def _triangles(path: Path) -> Array:
    if util.find_spec("trimesh") is None:
        raise towline.InputError("a mesh needs the library trimesh; install it with: pip install trimesh")
    import trimesh

    if path.stat().st_size > MAX_FILE_BYTES:
        raise towline.InputError(
            f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB; export it more coarsely"
        )
    try:
        corners = np.asarray(trimesh.load_mesh(path, path.suffix[1:].lower()).triangles, float)
    except Exception as error:
        raise towline.InputError(f"{path} cannot be read as a mesh ({error})") from None
    if not (len(corners) and np.isfinite(corners).all()):
        raise towline.InputError(f"{path} holds no triangles that can be read; is it cut short?")
    return corners


def _wet(corners: Array) -> Array:
    from trimesh.intersections import slice_faces_plane

    faces = np.arange(3 * len(corners)).reshape(-1, 3)
    points, faces = slice_faces_plane(corners.reshape(-1, 3), faces, np.array([0.0, 0.0, -1.0]), np.zeros(3))[:2]
    corners = np.asarray(points[faces])
    corners[..., 2] = np.minimum(corners[..., 2], 0.0)
    return np.asarray(corners[corners[..., 2].min(axis=1) < -1e-6])


def _divided(corners: Array, longest: float) -> Array:
    """Each triangle is halved across its longest side, until none is too long."""
    while len(corners) <= MOST_PANELS:
        sides = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
        is_long = sides.max(axis=1) > longest
        if not is_long.any():
            return corners
        order = (sides[is_long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        first, second, apex = np.take_along_axis(corners[is_long], order[..., None], axis=1).swapaxes(0, 1)
        middle = 0.5 * (first + second)
        halves = [np.stack(half, axis=1) for half in ((first, middle, apex), (middle, second, apex))]
        corners = np.concatenate([corners[~is_long], *halves])
    raise towline.InputError(
        f"the wet mesh has over {MOST_PANELS} panels; give a larger --panel-size, or export it more coarsely"
    )


def hydrostatics(mesh: Any, density: float) -> dict[str, Any]:
    """Under Capytaine's names. The stiffness is that of a body whose centre of gravity is its centre of buoyancy."""
    buoyancy = np.asarray(mesh.center_of_buoyancy)
    corners = mesh.vertices[np.asarray(mesh.faces)]
    stiffness = np.zeros((6, 6))
    triangles = np.concatenate([corners[:, :3], corners[:, [0, 2, 3]]])
    stiffness[2:5, 2:5] = -density * GRAVITY * waterplane_moments(triangles)
    return {
        "hydrostatic_stiffness": (("influenced_dof", "radiating_dof"), stiffness),
        "disp_mass": density * float(mesh.volume),
        "center_of_buoyancy": ("space_coordinate", buoyancy),
        "center_of_mass": ("space_coordinate", buoyancy),
    }
