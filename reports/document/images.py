"""A chart or a picture, ready for any format."""

from base64 import b64encode
from dataclasses import dataclass
from io import BytesIO
from typing import Literal

from PIL import Image as Pillow
from PIL import ImageOps

TEXT_WIDTH_CM = 17.0  # of an A4 page with margins of 2 cm
MOST_HEIGHT_CM = 12.0  # of a picture
MOST_PIXELS = 1800  # on a picture's longer side: about 270 dpi across the page


@dataclass(frozen=True)
class Image:
    content: bytes
    format: Literal["svg", "png", "jpg"]
    width_cm: float
    height_cm: float

    @property
    def data_url(self) -> str:
        subtype = {"svg": "svg+xml", "png": "png", "jpg": "jpeg"}[self.format]
        return f"data:image/{subtype};base64,{b64encode(self.content).decode()}"


def picture(content: bytes) -> Image:
    """Upright and scaled down. Saving it anew also drops its metadata, such as a camera's position."""
    with Pillow.open(BytesIO(content)) as opened:
        photograph = opened.format in ("JPEG", "MPO")
        upright = ImageOps.exif_transpose(opened).convert("RGBA")
    upright.thumbnail((MOST_PIXELS, MOST_PIXELS))
    flat = Pillow.new("RGB", upright.size, "white")
    flat.paste(upright, mask=upright)
    saved = BytesIO()
    flat.save(saved, "JPEG" if photograph else "PNG", quality=88)
    cm_a_pixel = min(TEXT_WIDTH_CM / flat.width, MOST_HEIGHT_CM / flat.height, 2.54 / 72)
    kind = "jpg" if photograph else "png"
    return Image(saved.getvalue(), kind, flat.width * cm_a_pixel, flat.height * cm_a_pixel)
