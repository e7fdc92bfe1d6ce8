"""A file that the pages make, sent for the browser to save."""

import re
from pathlib import PurePosixPath
from urllib.parse import quote

from fastapi import Response

_OFFICE = "application/vnd.openxmlformats-officedocument"
_MEDIA_TYPES = {".xlsx": f"{_OFFICE}.spreadsheetml.sheet", ".docx": f"{_OFFICE}.wordprocessingml.document"}


def download(content: bytes, name: str) -> Response:
    name = re.sub(r'[<>:"/\\|?*]', " ", name)
    given = f'filename="{name}"' if name.isascii() else f"filename*=utf-8''{quote(name)}"
    headers = {"Content-Disposition": f"attachment; {given}"}
    return Response(content, media_type=_MEDIA_TYPES[PurePosixPath(name).suffix], headers=headers)
