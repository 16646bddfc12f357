from importlib.resources import files

import pytest
from PIL import Image


@pytest.fixture(scope="session")
def photo():
    with Image.open(str(files("skimage.data") / "coffee.png")) as file:
        return file.convert("RGB")
