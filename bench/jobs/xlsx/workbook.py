"""Writes the workbook with XlsxWriter, which shares its strings as Excel does, and the same rows as CSV."""
import csv
import datetime
import hashlib
import sys

import xlsxwriter

ROWS = 1_000_000
folder = sys.argv[1]

with xlsxwriter.Workbook(f'{folder}/orders.xlsx') as book, open(f'{folder}/orders.csv', 'w', newline='') as file:
    sheet, twin = book.add_worksheet(), csv.writer(file)
    day_format = book.add_format({'num_format': 'yyyy-mm-dd'})
    header = ['id', 'customer', 'note', 'day', 'total']
    sheet.write_row(0, 0, header)
    twin.writerow(header)
    for row in range(1, ROWS + 1):
        digest = hashlib.sha256(str(row).encode()).hexdigest()
        customer, note = f'Zoë {digest[:16]}', f'note {digest}'
        day = datetime.date(2020, 1, 1) + datetime.timedelta(row % 2000)
        total = row % 99_991 / 100
        sheet.write_number(row, 0, row)
        sheet.write_string(row, 1, customer)
        sheet.write_string(row, 2, note)
        sheet.write_datetime(row, 3, day, day_format)
        sheet.write_number(row, 4, total)
        twin.writerow([row, customer, note, day, total])
