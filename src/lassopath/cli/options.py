"""The arguments and options that several commands share, so that they agree."""

import os
import re
from collections.abc import Iterable
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lassopath.errors import InputError
from lassopath.methods import METHODS, Iterative, Settings, resolve
from lassopath.plots.figures import check_figure
from lassopath.runtime.outputs import check_apart

_COMPANIONS = {
    ".shp": [".dbf", ".shx", ".prj", ".cpg"],
    ".asc": [".prj"],
    ".gr": [".co"],
}

File = Annotated[
    Path,
    Argument(
        metavar="FILE", help="A graph file, an OpenStreetMap extract or a prepared .lpg file."
    ),
]
Source = Annotated[str, Argument(metavar="SOURCE", help="A node, or LAT,LON.")]
Target = Annotated[str, Argument(metavar="TARGET", help="A node, or LAT,LON.")]

Weight = Annotated[
    str | None,
    Option("--weight", metavar="COLUMN", help="The weight column; on roads, time or length."),
]
Directed = Annotated[
    bool | None,
    Option(
        "--directed/--undirected",
        help="Whether edges are one-way. By default the file decides.",
        show_default=False,
    ),
]
Nodes = Annotated[
    Path | None, Option("--nodes", metavar="FILE", help="A table of node coordinates.")
]
Columns = Annotated[
    str | None,
    Option("--columns", metavar="FROM,TO", help="A table's node columns, if oddly named."),
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="NAME",
        help="What the file is, if it is misjudged; a table is edges or matrix.",
    ),
]
Profile = Annotated[
    str | None,
    Option(
        "--profile", metavar="NAME", help="On roads: car (default), bike, foot or a .toml file."
    ),
]
Avoid = Annotated[
    list[str] | None,
    Option("--avoid", metavar="KIND", help="On roads: toll, ferry or motorway. May be repeated."),
]
Method = Annotated[
    str | None,
    Option("--method", metavar="NAME", help=f"One of {', '.join(METHODS)}."),
]
Gap = Annotated[
    float | None,
    Option("--gap", help="Iterative methods stop at this proven gap. [default: 0.001]"),
]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
GeoJson = Annotated[Path | None, Option("--geojson", metavar="FILE", help="Write GeoJSON.")]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw a picture: .png, .svg or .pdf.")
]


def check_outputs(
    outputs: Iterable[Path | None], inputs: Iterable[Path | None], plot: Path | None = None
) -> None:
    """Refuse, before any work, outputs that cannot be written or would replace something given."""
    written = [path for path in [*outputs, plot] if path]
    check_apart(written, [each for path in inputs if path for each in _with_companions(path)])
    for path in written:
        real = os.path.realpath(os.path.expanduser(path))
        if os.path.isdir(real) or not os.path.isdir(os.path.dirname(real)):
            why = "it is a folder" if os.path.isdir(real) else "its folder does not exist"
            raise InputError(f"cannot write {path}: {why}")
    if plot:
        check_figure(plot)


def _with_companions(path: Path) -> list[Path]:
    """An input, and the files that are read with it if they lie beside it."""
    stem, extension = os.path.splitext(re.sub(r"\.(gz|bz2|xz|zip)$", "", str(path)))
    endings = _COMPANIONS.get(extension.lower(), [])
    return [path, *(Path(stem + case) for end in endings for case in (end, end.upper()))]


def profile_file(profile: str | None) -> Path | None:
    """The file that ``--profile`` names, unless it names a built-in profile."""
    return Path(profile) if profile and profile.lower().endswith(".toml") else None


def cluster(address: str | None) -> AbstractContextManager[Any]:
    """A client of the scheduler at `address`, or None without one."""
    from lassopath.runtime.cluster import connect

    return closing(connect(address)) if address else nullcontext()


def check_gap(gap: float | None) -> None:
    """Refuse a ``--gap`` out of range, also where the method has no use for one."""
    if gap is not None and not 0 < gap < 1:
        raise InputError(f"--gap must lie between 0 and 1, got {gap}; try 0.001")


def settings_from(method: str | None, gap: float | None) -> Settings:
    """The settings that ``--method`` and ``--gap`` ask for. Exact methods meet any gap."""
    if method is not None and method not in METHODS:
        raise InputError(f"unknown method {method!r}; --method takes {', '.join(METHODS)}")
    settings = resolve(method or "lars")
    check_gap(gap)
    return replace(settings, gap=gap) if gap and isinstance(settings, Iterative) else settings
