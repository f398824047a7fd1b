"""Raster routing beside two peers, scissors on 12 megapixels, and panning in the viewer."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import dijkstra3d
import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright
from skimage import data as photographs
from skimage import filters
from skimage.graph import route_through_array

import lassopath as lp
from benchmarks import common
from benchmarks.common import report, seconds
from standins import data

_FRAMES = """() => {
  window.frames_ms = [];
  let last = performance.now();
  const tick = (now) => { frames_ms.push(now - last); last = now; requestAnimationFrame(tick); };
  requestAnimationFrame(tick);
}"""


def rasters() -> None:
    edges = filters.sobel(photographs.camera())
    cost = 1.05 - edges / edges.max()
    pairs = [
        tuple(map(tuple, p))
        for p in np.random.default_rng(0).integers(512, size=(30, 2, 2)).tolist()
    ]
    field = np.asfortranarray(cost, np.float32)

    def ours(source: tuple[int, int], target: tuple[int, int]) -> lp.Route:
        return lp.shortest_path(lp.Graph.from_raster(cost), source, target)

    assert np.isclose(ours(*pairs[0]).length, route_through_array(cost, *pairs[0])[1])
    queries = {
        "ours": ours,
        "scikit-image": lambda s, t: route_through_array(cost, s, t),
        "dijkstra3d": lambda s, t: dijkstra3d.dijkstra(
            field, s, t, bidirectional=True, connectivity=8
        ),
    }
    times = common.medians(queries, pairs)
    report("512 × 512 photograph: from_raster and one route", times["ours"] * 1e3, "ms")
    for peer, target in (("scikit-image", 3), ("dijkstra3d", 1)):
        report(f"{peer} / that", times[peer] / times["ours"], "x", at_least=target)


def twelve_megapixels(folder: Path) -> None:
    file, rng = folder / "large.jpg", np.random.default_rng(0)
    Image.fromarray(np.tile(photographs.astronaut(), (6, 8, 1))[:3000, :4000]).save(
        file, quality=92
    )
    code = f"lp.Scissors({str(file)!r}).trace([(900, 900), (920, 930)])"
    took, peak = min(common.in_process(code) for _ in range(3))
    report("12 megapixels: whole process, to the first wire", took, "s", at_most=3)
    report("12 megapixels: peak", peak, "MB", at_most=1000)
    scissors, moves, jumps = lp.Scissors(file), [], []
    for anchor in rng.integers(300, 2700, (40, 2)):
        way = np.array([np.sin(angle := rng.uniform(0, 2 * np.pi)), np.cos(angle)])
        jumps.append(seconds(lambda a=anchor, w=way: scissors.trace([a + 1, a + 1 + 200 * w])))
        for distance in range(5, 201, 5):
            moves.append(seconds(lambda a=anchor, d=distance * way: scissors.trace([a, a + d])))
    for name, times in (
        ("the pointer moves out in steps of 5 px", moves),
        ("a new wire of 200 px", jumps),
    ):
        report(f"{name}: median", np.median(times) * 1e3, "ms", at_most=16)
        report(f"{name}: 95th percentile", np.percentile(times, 95) * 1e3, "ms")


def panning() -> None:
    if (chromium := shutil.which("chromium")) is None:
        print("panning is left out: no chromium on PATH")
        return
    command = [sys.executable, "-m", "lassopath", "view", "--no-browser"]
    command.append(str(data("osm/porto_portugal.osm.pbf")))
    with (
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server,
        sync_playwright() as playwright,
    ):
        try:
            page = playwright.chromium.launch(executable_path=chromium).new_page()
            page.goto(server.stdout.readline().split()[0])
            page.wait_for_selector("#map")
            page.wait_for_timeout(3000)
            page.evaluate(_FRAMES)
            for stroke in range(6):
                page.mouse.move(760, 360)
                page.mouse.down()
                page.mouse.move(760 + 200 * (-1) ** stroke, 400, steps=40)
                page.mouse.up()
                page.wait_for_timeout(300)
            frames = page.evaluate("frames_ms")
        finally:
            server.terminate()
    report("panning all of Porto, no GPU: median frame", np.median(frames), "ms", at_most=17)
    report("panning all of Porto, no GPU: 95th percentile", np.percentile(frames, 95), "ms")


if __name__ == "__main__":
    rasters()
    with tempfile.TemporaryDirectory() as scratch:
        twelve_megapixels(Path(scratch))
    panning()
