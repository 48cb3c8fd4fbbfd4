"""Changes that keep a file well formed, so that they get past its parser to the code behind it."""

import copy
import json
import re

from tests.files.factories import parts_of, zipped

_NUMBERS = [
    *("0", "-0", "1", "-1", "2", "100", "101", "0.01", "0.005", "0.0001", "1e-18", "16385", "1048577"),
    *("9" * 18, "-" + "9" * 18, "9" * 40, "9" * 5000, "1e400", "1e-400", "1e999999999", "1e" + "9" * 30),
    *("NaN", "sNaN", "inf", "²", "①", "٣", "1_0", ""),
]
_DATES = ["0001-01-01", "9999-12-31", "2024-02-30", "0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00"]
_CELLS = [
    *_NUMBERS,
    *_DATES,
    *("Total", "(1)", "1,000", "1.000,5", "5%", "1-", "101-16+", "1/0", "1m", "USD", "JPY", "GBp", "'000"),
    *("Buy", "Short", "Pay", "#N/A", "=1", '"', " ", "\0", "İ", "ß", "\u202e", "_xD800_", "x" * 300),
]
_XML_VALUES = [
    *_CELLS,
    *(
        "A0",
        "A1",
        "XFD1048576",
        "A1:XFD1048576",
        "B2:A1",
        "A:A",
        "1:1",
        "SUM(A1:C9)",
        "A1/0",
        "B2*C2",
        "9^9^9",
    ),
    *("s", "b", "d", "e", "n", "str", "inlineStr", "shared", "hidden", "0%", "0.0,,", "yyyy", "[h]", "../x"),
]
_JSON_VALUES = [None, True, False, 0, -1, 1.5, 10**30, [], {}, [[]], [{}], "\ud800", "\0", *_NUMBERS, *_DATES]
_XML_VALUE = re.compile(rb'(?<==")[^"]*(?=")|(?<=>)[^<]+(?=<)')
_XML_PIECE = re.compile(rb'<(\w+)\b[^<>]*/>|<(\w+)\b[^<>]*>.*?</\2>|\s[\w:]+="[^"]*"', re.DOTALL)
_XML_INSERTS = [
    *(b"<f>SUM(A1:C9)</f>", b"<f>B2*C2</f>", b"<f/>", b"<v>1</v>", b"<v/>", b"<is><t>x</t></is>", b"<row/>"),
    *(b"<c/>", b'<mergeCell ref="A1:C3"/>', b'<col min="1" max="2" hidden="1"/>', b"<si/>", b"<xf/>"),
]


def mutate_text(content, random, mutate_bytes):
    """A cell, a row or a column of delimited text; or else its bytes."""
    rows = [line.split(b",") for line in content.split(b"\n")]
    row, other = random.choice(rows), random.choice(rows)
    column = random.randrange(len(row))
    match random.randrange(8):
        case 0 | 1:
            row[column] = random.choice(_CELLS).encode()
        case 2:
            row[column] += b" " + random.choice(_CELLS).encode()
        case 3:
            row[column] = random.choice(other)
        case 4:
            rows.insert(random.randrange(len(rows)), row)
        case 5:
            copies = random.choice([0, 2])
            rows = [each[:column] + each[column : column + 1] * copies + each[column + 1 :] for each in rows]
        case _:
            return mutate_bytes(content)
    return b"\n".join(b",".join(each) for each in rows)


def mutate_workbook(content, random, mutate_bytes):
    """One XML part, inside a ZIP that stays valid."""
    parts = parts_of(content)
    names = [name for name in parts if "theme" not in name and "docProps" not in name]
    name = random.choices(names, [6 if "sheet" in name else 1 for name in names])[0]
    parts[name] = _mutate_xml(parts[name], random, mutate_bytes)
    return zipped(parts)


def _mutate_xml(xml, random, mutate_bytes):
    values = list(_XML_VALUE.finditer(xml))
    piece = _XML_PIECE.search(xml, random.randrange(len(xml) + 1))
    if not values or not piece or random.random() < 0.05:
        return mutate_bytes(xml)
    found = random.choice(values)
    match random.randrange(7):
        case 0 | 1 | 2:
            new = random.choice(_XML_VALUES).encode()
        case 3:
            new = random.choice(values)[0]
        case 4:
            new = mutate_bytes(found[0])
        case 5:
            found, new = piece, piece[0] * random.choice([0, 2])
        case _:
            found, new = piece, random.choice(_XML_INSERTS) + piece[0]
    return xml[: found.start()] + new + xml[found.end() :]


def mutate_json(content, random, mutate_bytes, examples):
    """One value, entry or field. `examples` holds the objects of all the seeds, to borrow fields from."""
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        return mutate_bytes(content)
    places = [(parent, key) for parent in containers(document) for key in _keys(parent)]
    if not places or random.random() < 0.05:
        return mutate_bytes(content)
    parent, key = random.choice(places)
    match random.randrange(8):
        case 0:
            parent[key] = random.choice(_JSON_VALUES)
        case 1 | 2:
            parent[key] = random.choice(_DATES if key == "date" else _NUMBERS[:15])
        case 3:
            del parent[key]
        case 4 | 5:
            other, other_key = random.choice([place for place in places if place[1] == key])
            parent[key] = copy.deepcopy(other[other_key])
        case _ if isinstance(parent, list):
            entry = parent.pop(key) if random.random() < 0.5 else parent[key]
            parent.insert(random.randint(0, len(parent)), entry)
        case _:
            example = random.choice([each for each in examples if key in each] or examples)
            name = random.choice(list(example))
            parent[name] = example[name]
    return json.dumps(document).encode()


def containers(value):
    """Every object and list in a JSON value."""
    if isinstance(value, dict | list):
        yield value
        for key in _keys(value):
            yield from containers(value[key])


def _keys(container):
    return list(container) if isinstance(container, dict) else range(len(container))
