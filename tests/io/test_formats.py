import bz2
import datetime
import gzip
import io
import json
import lzma
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

import ppwidgets as ppw
from ppwidgets._base.errors import collected_warnings
from ppwidgets.io.formats.sources import open_source
from ppwidgets.io.table import limits
from ppwidgets.io.table.options import ReadOptions
from ppwidgets.io.writing import to_bytes
from tests.io.helpers import FILES, PLOT, SPATSTAT, STEMS, asks, read, read_noted, values

ROWS = [["x", "y", "sp"], *STEMS.to_frame().to_numpy().tolist()]
CSV = STEMS.to_frame().to_csv(index=False).encode()
R_POINTS = [[1.5, 2], [8.25, 1.125], [2, 8.5], [9, 9.75], [0.1, 1 / 3]]
R_SPECIES = ["NA", "001", "Ñire", "=1+1", "001"]
SHIFT = np.array([5e5, 4e6])
UTM_PLOT = ppw.Rectangle(5e5, 5e5 + 10, 4e6, 4e6 + 10)
IN_UTM = STEMS.replace(xy=STEMS.xy + SHIFT, window=UTM_PLOT, unit="m", crs="EPSG:32617")


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("name", ["stems.xls", "stems.ods"])
def test_xls_and_ods(name):
    assert read(FILES / name) == STEMS.replace(unit="m")
    assert asks("outside", "row 5", FILES / name, ppw.Rectangle(0, 5, 0, 10)).rows == (5,)


def test_xlsx_with_a_title_and_an_offset():
    rows = [[], [None, "Plot 7"], [], *([None, *row] for row in ROWS)]
    assert read(workbook(empty=[], notes=[["by tape"]], stems=rows)) == STEMS
    assert asks("missing", "row 8", workbook(stems=[*rows, [None, 3, None, "a"]])).rows == (8,)


def test_the_cells_of_a_sheet():
    rows = [["x", "y", "seen", "live"], [1.234, "2,5", datetime.date(2020, 3, 1), True]]
    assert read(workbook(a=rows)).to_frame().iloc[0].tolist() == [1.234, 2.5, "2020-03-01", True]
    dated = [*ROWS, [datetime.date(2020, 5, 1), 1, "a"]]  # what Excel makes of 1.5 in Germany
    asks("missing", "2020-05-01", workbook(a=dated))


def test_the_choice_of_sheet():
    corners = [["x", "y"], *PLOT.rings[0].tolist()]
    data = workbook(Notes=[["by tape"]], Corners=corners, Stems=ROWS)
    assert asks("sheet", "sheet=", data).choices == ("Corners", "Stems")
    preview = open_source(data, ReadOptions())
    assert (preview.layers, preview.layer) == (("Notes", "Corners", "Stems"), "Corners")
    assert read(data, sheet="stems") == read(data, sheet=2) == STEMS
    assert read(data, None, sheet="Stems", window_layer="Corners") == STEMS
    asks("sheet", "Did you mean 'Stems'", data, sheet="Stem")
    asks("window_layer", "window could be", CSV, data)


def test_a_stray_cell_far_away_is_refused_before_the_grid_is_made():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "x", "stray"
    book.save(file)
    with pytest.raises(ppw.InputError, match="row 1,048,576 and column 16,384"):
        read(file.getvalue())


def test_a_holed_ppp_with_its_marks():
    pattern = read(FILES / "holed.rds", None)
    assert (pattern.xy.tolist(), pattern.unit) == (R_POINTS, "m")
    assert pattern.window.area == SPATSTAT["areas"]["holed"]
    assert not pattern.window.contains([(5, 5)]).any()
    assert {name: values(column) for name, column in pattern.marks.items()} == {
        "sp": R_SPECIES,
        "dbh": [10.5, None, 3, 4, 5],
        "stems": [1, 2, None, 1, 1],
        "live": [True, False, True, True, True],
        "seen": list(pd.date_range("2020-03-01", periods=5)),
    }


@pytest.mark.parametrize("name", ["island", "mask"])
def test_other_spatstat_windows(name):
    pattern = read(FILES / f"{name}.rds", None)
    assert pattern.window.area == pytest.approx(SPATSTAT["areas"][name], rel=1e-12)
    assert pattern.xy.tolist() == R_POINTS


@pytest.mark.parametrize("name", ["plain-version2.rds", "plain-ascii.rds"])
def test_other_r_serializations(name):
    expected = ppw.Pattern(R_POINTS, ppw.Rectangle(0, 10, 0, 20), unit="units of 924 feet")
    assert read(FILES / name, None) == expected


def test_r_data_frames():
    assert read(FILES / "frame.rds") == ppw.Pattern(R_POINTS, PLOT, {"sp": R_SPECIES})
    expected = IN_UTM.replace(xy=R_POINTS + SHIFT, marks={"sp": R_SPECIES})
    assert read(FILES / "sf.rds", UTM_PLOT) == expected


def test_an_r_workspace():
    path = FILES / "workspace.RData"
    choices = asks("layer", "layer=", path).choices
    assert choices == ("holed", "stems", "by_species$a", "by_species$b", "corners")
    assert read(path, None, layer="holed") == read(FILES / "holed.rds", None)
    assert len(read(path, None, layer="by_species$b")) == 2
    assert read(path, None, layer="stems", window_layer="pond").window.area == 96
    assert read(path, None, layer="stems", window_layer="corners").window == PLOT
    with pytest.raises(ppw.InputError, match="no data frame"):
        read(FILES / "no-points.RData")


def geojson(geometries, **members):
    features = [
        {"type": "Feature", "geometry": geometry, "properties": {"sp": sp}}
        for geometry, sp in zip(geometries, ["NA", "001", "Ñire"], strict=False)
    ]
    return {"type": "FeatureCollection", "features": features, **members}


def test_geojson():
    points = [{"type": "Point", "coordinates": [*xy, 99]} for xy in IN_UTM.xy.tolist()]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32617"}}
    content = geojson(points, crs=crs)
    assert read(content, UTM_PLOT) == read(json.dumps(content).encode("utf-16"), UTM_PLOT) == IN_UTM
    assert read(geojson(points), UTM_PLOT) == IN_UTM.replace(crs=None, unit=None)
    assert asks("missing", "feature 2", geojson([points[0], None]), UTM_PLOT).rows == (2,)


def test_geojson_is_in_degrees_unless_told_otherwise():
    content = geojson(shapely.Point(xy).__geo_interface__ for xy in STEMS.xy)
    assert "projected" in read_noted(content, None)[1]
    assert read(content, crs="planar") == STEMS


def test_multipoints_and_lines():
    shapes = [shapely.MultiPoint([(1, 1), (2, 2)]), shapely.LineString([(0, 0), (1, 1)])]
    shapes.append(shapely.GeometryCollection([shapely.Point(3, 3)]))
    pattern, notes = read_noted(geojson(s.__geo_interface__ for s in shapes), crs="planar")
    assert pattern.marks["sp"].tolist() == ["NA", "NA", "Ñire"]
    assert "left out: feature 2" in notes


def test_a_column_of_wkt():
    rows = [f"SRID=32617;POINT ({x} {y}),{sp}" for x, y, sp in IN_UTM.to_frame().to_numpy()]
    assert read("\n".join(["geom,sp", *rows]), UTM_PLOT) == IN_UTM


@pytest.fixture(scope="module")
def layers():
    geopandas = pytest.importorskip("geopandas")
    stems = geopandas.GeoDataFrame(STEMS.marks, geometry=shapely.points(IN_UTM.xy), crs=32617)
    return stems, geopandas.GeoDataFrame(geometry=[UTM_PLOT.to_shapely()], crs=32617)


def test_geodataframes(layers):
    stems, plot = layers
    assert read(stems, plot) == read(stems.assign(x=stems.geometry.x), plot.geometry) == IN_UTM
    pattern, _ = read_noted(stems.to_crs(4326), plot)
    np.testing.assert_allclose(pattern.xy, IN_UTM.xy, atol=1e-6, rtol=0)
    local = stems.assign(gx=STEMS.xy[:, 0], gy=STEMS.xy[:, 1])
    assert read(local, x="gx", y="gy").crs is None


def test_a_geopackage(layers, tmp_path):
    path = tmp_path / "survey.gpkg"
    layers[1].to_file(path, layer="plot")
    layers[0].to_file(path, layer="stems")
    assert read(path, path) == read(path.read_bytes(), None, window_layer="plot") == IN_UTM
    assert "'plot' holds it" in read_noted(path, None)[1]


def test_shapefiles_loose_and_zipped(layers, tmp_path, monkeypatch):
    for name, layer in zip(("stems", "plot"), layers, strict=True):
        layer.to_file(tmp_path / f"{name}.shp")
    assert read(tmp_path / "stems.shp", tmp_path / "plot.shp") == IN_UTM
    files = {f"gis/{path.name.upper()}": path.read_bytes() for path in tmp_path.iterdir()}
    archive = zipped(files | {"__MACOSX/._stems.shp": b"\0", "README.txt": b"By tape."})
    assert read(archive, archive) == IN_UTM
    with pytest.raises(ppw.InputError, match="one zip file"):
        read((tmp_path / "stems.shp").read_bytes())
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(ppw.InputError, match="geo extra"):
        read(archive)


def test_zipped_tables():
    assert read(zipped({"a/stems.csv": CSV})) == STEMS
    both = zipped({"a.csv": CSV, "b.xlsx": workbook(s=ROWS)})
    assert asks("layer", "layer=", both).choices == ("a.csv", "b.xlsx")
    assert read(both, layer="b.xlsx") == STEMS


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a.csv": data})]
)
def test_the_unpacked_size_is_limited(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", len(CSV))
    assert read(pack(CSV)) == STEMS
    with pytest.raises(ppw.InputError, match="bytes when unpacked; the limit"):
        read(pack(CSV + b"\n"))


def test_other_limits(tmp_path, monkeypatch):
    with pytest.raises(ppw.InputError, match="rows; the limit is 20,000,000"):
        read(np.broadcast_to([1.0, 2.0], (10**10, 2)))
    with pytest.raises(ppw.InputError, match="rows; the limit is 20,000,000"):
        read(b"x,y\n" + b"1,2\n" * 20_001_000)
    with pytest.raises(ppw.InputError, match="columns; the limit"):
        read(b"x,y\n1,2" + b"," * 20_000)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    (tmp_path / "a.csv").write_bytes(CSV)
    for source in (CSV, io.BytesIO(CSV), tmp_path / "a.csv"):
        with pytest.raises(ppw.InputError, match="bytes; the limit is 10"):
            read(source)


WHOLE_FILES = {
    "xls": lambda: (FILES / "stems.xls").read_bytes(),
    "ods": lambda: (FILES / "stems.ods").read_bytes(),
    "xlsx": lambda: workbook(a=ROWS),
    "rds": lambda: (FILES / "holed.rds").read_bytes(),
    "plain rds": lambda: gzip.decompress((FILES / "holed.rds").read_bytes()),
    "geojson": lambda: to_bytes(STEMS, ".geojson"),
}


@pytest.mark.parametrize("kind", WHOLE_FILES)
def test_a_file_cut_short_gets_a_clear_error(kind):
    data = WHOLE_FILES[kind]()
    for share in (0.1, 0.5, 0.9):
        with collected_warnings(), pytest.raises(ppw.InputError, match="damaged"):
            read(data[: int(share * len(data))])


def test_repeats_in_an_ods_sheet_count_only_if_they_reach_a_value():
    def with_last_cell(attributes):
        far = (
            '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            f'table:number-columns-repeated="1000"/><table:table-cell {attributes}/>'
            "</table:table-row></table:table>"
        )
        with zipfile.ZipFile(FILES / "stems.ods") as book:
            members = {name: book.read(name) for name in book.namelist()}
        members["content.xml"] = members["content.xml"].replace(b"</table:table>", far.encode())
        return zipped(members)

    assert read(with_last_cell("")) == read(FILES / "stems.ods")
    with pytest.raises(ppw.InputError, match="column 1,001; the limit"):
        read(with_last_cell('office:value-type="float" office:value="1"'))


def test_compressed_members_count_toward_the_unpacked_size(monkeypatch):
    member = gzip.compress(CSV + b"\n" * 1000)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1500)
    assert read(zipped({"a.csv": member})) == STEMS
    with pytest.raises(ppw.InputError, match="bytes when unpacked"):
        read(zipped({"a.csv": member, "b.csv": member}))


def test_a_vast_r_sequence_is_refused_before_it_is_expanded():
    with pytest.raises(ppw.InputError, match="2,000,000,000 rows; the limit"):
        read(FILES / "vast.rds")
