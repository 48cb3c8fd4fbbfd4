"""Downloads, fetched as a person and read back."""

import csv
import io

from django.test import Client
from openpyxl import load_workbook
from pypdf import PdfReader


def get(house, person, name, version=1):
    client = Client()
    client.force_login(person)
    folder = f"statements/{version}" if version else "documents"
    return client.get(f"/auctions/{house.auction.pk}/{folder}/{name}")


def download(house, person, name, version=1):
    response = get(house, person, name, version)
    assert response.status_code == 200
    return response.getvalue()


def pdf_pages(content):
    """Each page's text, with all its white space as single spaces."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def pdf_text(house, person, name, version=1):
    return " ".join(pdf_pages(download(house, person, name, version)))


def csv_records(house, person, name, version=1):
    return list(csv.DictReader(io.StringIO(download(house, person, name, version).decode("utf-8-sig"))))


def xlsx_sheets(house, person, name, version=1):
    workbook = load_workbook(io.BytesIO(download(house, person, name, version)))
    assert not any(cell.data_type == "f" for sheet in workbook for row in sheet.rows for cell in row)
    return {sheet.title: list(sheet.values) for sheet in workbook}
