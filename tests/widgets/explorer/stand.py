"""A simulated stand with a known answer to each question, and a field crew's table of it."""

import functools

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import ppwidgets as ppw

PLOT = ppw.Rectangle(0, 100, 0, 100)


@functools.cache
def stand():
    """Oaks and hazels share clumps, crowded stems are thin, and deaths come in patches."""
    rng = np.random.default_rng(1)
    clumps = ppw.Thomas(0.006, 1.5, 5).simulate(PLOT, rng).xy
    xy = np.vstack([clumps, rng.uniform(0, 100, (60, 2))]).round(1)
    species = [*rng.choice(["oak", "hazel"], len(clumps)), *["ash"] * 60]
    crowding = KDTree(xy).query_ball_point(xy, 3, return_length=True)
    is_struck = KDTree(rng.uniform(0, 100, (25, 2))).query(xy)[0] < 6
    status = np.where(rng.random(len(xy)) < 0.1 + 0.8 * is_struck, "dead", "alive").astype(object)
    dbh = (rng.lognormal(3.3, 0.3, len(xy)) * 0.8**crowding).round(1)
    status[::41], dbh[::37] = None, np.nan
    marks = {"Tag": np.arange(len(xy)) + 1001, "Status": status, "Species": species, "DBH": dbh}
    return ppw.Pattern(xy, PLOT, marks, unit="m")


def messy_table():
    """With a title, semicolons, decimal commas, gaps, remarks and a Windows encoding."""
    table = stand().to_frame().rename(columns={"x": "X (m)", "y": "Y (m)"})
    table["Remarks"] = pd.Series({3: "leans 20°", 17: "fork; remeasure"})
    text = table.to_csv(sep=";", decimal=",", na_rep="NA", index=False, lineterminator="\r\n")
    return f"Simulated stand\r\n\r\n{text}\r\n".encode("cp1252")


def moisture_grid():
    rows = (" ".join(f"{np.sin(i / 3) + np.cos(j / 4):.2f}" for i in range(22)) for j in range(22))
    head = "ncols 22\nnrows 22\nxllcorner -5\nyllcorner -5\ncellsize 5\n"
    return (head + "\n".join(rows)).encode()
