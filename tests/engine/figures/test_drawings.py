"""The book's drawings are whole in themselves, and show the animals that the webs do."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

import kruger_lib as kl

FILE = Path(kl.catalogue.__file__).with_name("animals.svg")
PICTURES = Path(__file__).parents[3] / "chapters/pictures"


def test_the_book_has_the_same_animals_as_the_library():
    assert (PICTURES / "animals.svg").read_bytes() == FILE.read_bytes()


@pytest.mark.parametrize("path", sorted(PICTURES.glob("*.svg")), ids=lambda path: path.stem)
def test_a_drawing_has_a_title_and_needs_no_other_file(path):
    drawing = ElementTree.parse(path)
    assert drawing.findtext("{*}title")
    assert all(part.get("href", "#").startswith("#") for part in drawing.iter())
