"""The arguments and options that several commands share, so that they agree."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lassopath.errors import InputError
from lassopath.solvers.settings import METHODS, Iterative, Settings, resolve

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
        help="Whether edges are one-way. By default the format decides; tables are undirected.",
        show_default=False,
    ),
]
Nodes = Annotated[
    Path | None, Option("--nodes", metavar="FILE", help="A table of node coordinates.")
]
Profile = Annotated[
    str | None, Option("--profile", metavar="NAME", help="On roads: car (default), bike or foot.")
]
Method = Annotated[
    str | None,
    Option("--method", metavar="NAME", help=f"One of {', '.join(METHODS)}. [default: lars]"),
]
Gap = Annotated[
    float | None,
    Option("--gap", help="Iterative methods stop at this proven gap. [default: 0.001]"),
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
GeoJson = Annotated[Path | None, Option("--geojson", metavar="FILE", help="Write GeoJSON.")]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw a picture: .png, .svg or .pdf.")
]


def settings_from(method: str | None, gap: float | None) -> Settings:
    """The settings that ``--method`` and ``--gap`` ask for. Exact methods meet any gap."""
    settings = resolve(method or "lars")
    if gap is None:
        return settings
    if not 0 < gap < 1:
        raise InputError(f"--gap must lie between 0 and 1, got {gap}; try 0.001")
    return replace(settings, gap=gap) if isinstance(settings, Iterative) else settings
