"""Writes the .xls and .ods test files of made-up points. Needs xlwt and odfpy."""

from pathlib import Path

ROWS = [
    ["Stems of plot 7"],
    [],
    ["X (m)", "Y (m)", "sp"],
    [1.5, 2, "NA"],
    [8.25, 1.125, "001"],
    [2, 8.5, "Ñire"],
]

if __name__ == "__main__":
    import xlwt
    from odf import opendocument, table, text

    book, document = xlwt.Workbook(), opendocument.OpenDocumentSpreadsheet()
    for name, rows in {"Read me": [["Made-up points"]], "Stems": ROWS}.items():
        sheet, grid = book.add_sheet(name), table.Table(name=name)
        document.spreadsheet.addElement(grid)
        for i, row in enumerate(rows):
            grid.addElement(line := table.TableRow())
            for j, value in enumerate(row):
                sheet.write(i, j, value)
                if isinstance(value, str):
                    cell = table.TableCell(valuetype="string")
                else:
                    cell = table.TableCell(valuetype="float", value=value)
                cell.addElement(text.P(text=str(value)))
                line.addElement(cell)
    book.save(Path(__file__).with_name("stems.xls"))
    document.save(str(Path(__file__).with_name("stems.ods")))
