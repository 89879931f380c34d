"""Writes the networks and images that the examples read.

pip install nibabel numpy pillow scikit-image topohub
python configs/data/generate.py
"""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import nibabel
import numpy as np
import topohub
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from skimage import data

FOLDER = Path(__file__).parent
SIDE = 256
Floats = NDArray[np.float64]


def write_table(name: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with (FOLDER / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([headings, *rows])


def write_backbone(name: str) -> None:
    """Sites, links and lengths are SNDlib's; the capacities are drawn at random."""
    network = topohub.get(f"sndlib/{name}")
    random = np.random.default_rng(1)
    city = {node["id"]: node["name"] for node in network["nodes"]}
    links = [
        (city[edge["source"]], city[edge["target"]], edge["dist"], random.integers(2, 5)) for edge in network["edges"]
    ]
    sites = [(node["name"], *node["pos"], random.integers(2, 10)) for node in network["nodes"]]
    write_table(f"{name}-links.csv", ["from", "to", "km", "capacity"], links)
    write_table(f"{name}-sites.csv", ["node", "longitude", "latitude", "capacity"], sites)


def write_image(name: str, levels: Floats) -> None:
    Image.fromarray(np.clip(np.rint(levels), 0, 255).astype(np.uint8)).save(FOLDER / name, optimize=True)


def write_photographs() -> None:
    random = np.random.default_rng(2)
    photograph = np.asarray(data.camera(), dtype=np.float64)
    photograph = photograph.reshape(SIDE, 2, SIDE, 2).mean(axis=(1, 3))
    write_image("camera-noisy.png", photograph + random.normal(0, 18, photograph.shape))

    mask = Image.new("L", (SIDE, SIDE), 255)
    for ends in random.integers(0, SIDE, (22, 4)):
        ImageDraw.Draw(mask).line(ends.tolist(), fill=0, width=2)
    intact = np.asarray(mask, dtype=np.float64)
    write_image("scratches.png", intact)
    write_image("camera-scratched.png", np.where(intact > 0, photograph, 255))


def write_fringes() -> None:
    """Two hills and a hollow on a slope, wrapped to 256 levels, with noise and a masked lake."""
    random = np.random.default_rng(3)
    y, x = np.mgrid[0:SIDE, 0:SIDE] / SIDE
    periods = 1.5 * x
    for across, down, width, height in [(0.32, 0.36, 0.2, 6.0), (0.72, 0.7, 0.16, 4.0), (0.78, 0.24, 0.14, -3.0)]:
        periods += height * np.exp(-((x - across) ** 2 + (y - down) ** 2) / width**2)
    write_image("fringes.png", np.rint(256 * periods + random.normal(0, 36, periods.shape)) % 256)
    write_image("lake.png", 255.0 * (np.hypot((x - 0.25) / 1.6, y - 0.82) > 0.07))


def write_town() -> None:
    """Junctions on a jittered grid with some roads missing, and a river that three bridges cross."""
    random = np.random.default_rng(5)
    grid = [(across, down) for across in range(22) for down in range(20)]
    place = {at: 0.4 * (np.array(at) + random.uniform(-0.3, 0.3, 2)) for at in grid}
    name = {at: f"{chr(ord('A') + at[0])}{at[1] + 1}" for at in grid}
    bank = {at: at[0] - 10.5 - 3 * np.sin(at[1] / 3.5) for at in grid}
    roads = []
    for at in grid:
        for step, chance in [((1, 0), 1.0), ((0, 1), 0.55), ((1, 1), 0.12)]:
            to = (at[0] + step[0], at[1] + step[1])
            if to in place and (random.random() < chance or (at[0] in (0, 21) and step == (0, 1))):
                is_bridge = step == (1, 0) and at[1] in (2, 9, 17)
                if bank[at] * bank[to] > 0 or is_bridge:
                    roads.append((name[at], name[to], f"{np.linalg.norm(place[at] - place[to]):.2f}"))
    write_table("town-roads.csv", ["u", "v", "length"], roads)
    write_table("town-junctions.csv", ["node", "x", "y"], [(name[at], *place[at].round(2)) for at in grid])


def write_land() -> None:
    """A lake, a wood and a village among fields, as a classifier might score them pixel by pixel."""
    random = np.random.default_rng(6)
    y, x = np.mgrid[0:28, 0:30]
    covers = ["water", "village", "wood", "field"]
    truth = np.full(x.shape, 3)
    truth[np.hypot(x - 22, 1.2 * (y - 21)) < 9] = 2
    truth[(abs(x - 19) < 5) & (abs(y - 7) < 4)] = 1
    truth[(np.hypot(x - 7, 0.8 * (y - 17)) < 5.5) | (abs(x - 7 - 2 * np.sin(y / 3)) < 1.6)] = 0
    pixels = [(row, column) for row in range(28) for column in range(30)]
    scores = np.rint(10 * (np.arange(4) != truth[..., None]) + random.uniform(0, 19, (*x.shape, 4))).astype(int)
    costs = [(f"{r}/{c}", cover, scores[r, c, k]) for r, c in pixels for k, cover in enumerate(covers)]
    pairs = [((r, c), to) for r, c in pixels for to in [(r, c + 1), (r + 1, c)] if to[0] < 28 and to[1] < 30]
    write_table("land-costs.csv", ["variable", "vertex", "cost"], costs)
    write_table("land-links.csv", ["u", "v"], [(f"{a[0]}/{a[1]}", f"{b[0]}/{b[1]}") for a, b in pairs])
    write_table("land-pixels.csv", ["node", "x", "y"], [(f"{r}/{c}", c, -r) for r, c in pixels])


def write_interferogram() -> None:
    """A swelling volcano and a river, as the normalised product of two speckle fields over six looks."""
    random = np.random.default_rng(4)
    y, x = np.mgrid[-1:1:160j, -1:1:160j]
    phase = 70 / (1 + 10 * ((x + 0.25) ** 2 + y**2)) ** 1.5 + 9 * y
    river = abs(x - 0.55 - 0.15 * np.sin(4 * y)) < 0.1
    forest = np.hypot(x + 0.6, 1.4 * (y - 0.75)) < 0.3
    coherence = np.where(river | forest, 0.05, 0.62)
    first, noise = random.normal(size=(2, 6, *x.shape, 2)) @ np.array([1, 1j])
    second = coherence * first + np.sqrt(1 - coherence**2) * noise
    product = (first * second.conj()).sum(0) / np.sqrt((abs(first) ** 2).sum(0) * (abs(second) ** 2).sum(0))
    (product * np.exp(1j * phase)).astype("<c8").tofile(FOLDER / "volcano.int")


def write_head() -> None:
    """An ellipsoid with a cavity that disturbs the field, amid noise, with the phase in a scanner's 12 bits."""
    random = np.random.default_rng(5)
    x, y, z = np.mgrid[-1:1:40j, -1:1:48j, -1:1:32j]
    cavity = np.sqrt(x**2 + (y - 0.55) ** 2 + (z + 0.3) ** 2)
    tissue = (x**2 + y**2 + z**2 < 0.85) & (cavity > 0.2)
    phase = 9 * y - 8 * x**2 + 6 * z**2 + 12 * np.exp(-((cavity / 0.4) ** 2))
    signal = 100 * tissue * np.exp(1j * phase) + random.normal(0, 14, (*x.shape, 2)) @ np.array([1, 1j])
    levels = np.rint(np.angle(signal) / (2 * np.pi) * 4096) % 4096
    for name, voxels in [("phase", levels.astype(np.int16)), ("magnitude", np.ceil(abs(signal)).astype(np.uint8))]:
        nibabel.Nifti1Image(voxels, np.diag([4.0, 4.0, 4.0, 1.0])).to_filename(FOLDER / f"head-{name}.nii.gz")


if __name__ == "__main__":
    for backbone in ["germany50", "cost266", "janos-us-ca"]:
        write_backbone(backbone)
    write_photographs()
    write_fringes()
    write_town()
    write_land()
    write_interferogram()
    write_head()
