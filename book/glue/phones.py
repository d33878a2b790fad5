"""Offer a narrow screen the second drawing of each figure, which drawing.py made."""

import hashlib
import re
from base64 import b64decode
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from . import pages

#: As in book.css.
_NARROW = "(max-width: 600px)"
# MyST-NB names a picture by its digest, and Sphinx links it to its own file.
_IMAGE = re.compile(
    r'<a class="reference internal image-reference"[^>]*>\s*'
    r'(?P<image><img [^>]*src="(?P<stem>[./]*_images/(?P<digest>\w{64}))\.png"[^>]*>)\s*</a>'
)


def add_pictures(app: Sphinx, name: str, template: str, context: dict[str, Any], _: object) -> None:
    if name not in pages.executed:
        return
    drawn = {
        hashlib.sha256(b64decode(output.data["image/png"])).hexdigest(): output.metadata.phone
        for cell in pages.executed[name].cells
        for output in cell.get("outputs", [])
        if "phone" in output.get("metadata", {})
    }
    folder = Path(app.outdir, "_images")
    folder.mkdir(exist_ok=True)

    def both(found: re.Match[str]) -> str:
        phone = drawn[found["digest"]]
        (folder / f"{found['digest']}-phone.png").write_bytes(b64decode(phone.png))
        kind = ' class="ew-stacked"' * phone.stacked
        return (
            f'<picture{kind}><source media="{_NARROW}" srcset="{found["stem"]}-phone.png" '
            f'width="{phone.width}" height="{phone.height}">{found["image"]}</picture>'
        )

    context["body"] = _IMAGE.sub(both, context["body"])


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", add_pictures)
