"""Adding an I/O list, from CSV or a workbook, to a site file."""
