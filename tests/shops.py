"""Files as shops save them, and a reader who copies the suggested call."""

import io
from types import SimpleNamespace

import openpyxl
import xlwt
from odf import opendocument, table, text

from robustops import read_demand


def second_try(content):
    """Return the table, and the arguments that the first try's message suggested."""
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    try:
        return read_demand(file, report=len), {}
    except ValueError as questions:
        call = str(questions).splitlines()[-1]
        assert call.startswith("ro.read_demand(file, "), str(questions)
    options = eval(call, {"ro": SimpleNamespace(read_demand=_options), "file": file})
    return read_demand(file, **options, report=len), options


def _options(file, **options):
    return options


def saved(rows, kind):
    """Return the bytes of a workbook, or of a text whose delimiter is `kind`."""
    file = io.BytesIO()
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
    elif kind == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("Sales")
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(at, column, value)
    elif kind == "ods":
        book = opendocument.OpenDocumentSpreadsheet()
        book.spreadsheet.addElement(sheet := table.Table(name="Sales"))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                line.addElement(_ods_cell(value))
    else:
        return "\n".join(kind.join(map(str, row)) for row in rows).encode()
    book.save(file)
    return file.getvalue()


def _ods_cell(value):
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell
