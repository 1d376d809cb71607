"""Write the simulated field data of the notebook "Your own data".

python -m course.orchids
"""

import json

import numpy as np
import pyproj

import ppwidgets as ppw

from .kernel import NOTEBOOKS

FENCE = [(0, 20), (70, 0), (160, 10), (180, 70), (130, 80), (110, 125), (20, 110), (0, 20)]
POND = [(115, 30), (118, 48), (138, 54), (150, 40), (138, 26), (115, 30)]
_METERS = pyproj.Proj(proj="aeqd", lon_0=11.2, lat_0=47.65, ellps="WGS84")


def _degrees(xy: object) -> list[list[float]]:
    return np.column_stack(_METERS(*np.asarray(xy).T, inverse=True)).round(7).tolist()


def boundary() -> str:
    geometry = {"type": "Polygon", "coordinates": [_degrees(FENCE), _degrees(POND)]}
    properties = {"name": "Simulated meadow"}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}) + "\n"


def field_sheet() -> str:
    """Independent plants that get denser eastward, with one missing and one mistyped position."""
    rng = np.random.default_rng(5)
    model = ppw.InhomogeneousPoisson(lambda x, y: 0.003 * np.exp(x / 65))
    places = _degrees(model.simulate(ppw.Polygon(FENCE, holes=[POND]), rng).xy)
    places[40][1] += 0.01
    lines = ["Orchid survey (SIMULATED for teaching);;;;", ";;;;"]
    lines.append("Plant;Longitude;Latitude;Height (cm);Flowering")
    for row, (longitude, latitude) in enumerate(places):
        north = "" if row == 3 else f"{latitude:.7f}"
        height, flowering = rng.gamma(12, 2), rng.choice(["yes", "no"])
        line = f"{row + 1:03};{longitude:.7f};{north};{height:.1f};{flowering}"
        lines.append(line.replace(".", ","))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (NOTEBOOKS / "data" / "simulated_meadow.geojson").write_text(boundary(), newline="\n")
    (NOTEBOOKS / "data" / "simulated_orchids.csv").write_text(field_sheet(), newline="\n")
