"""An IMS content package: a zip file with a manifest of what it holds."""

import re
import zipfile
from collections.abc import Iterable, Mapping
from io import BytesIO
from xml.etree.ElementTree import Element

from exopt.lms.markup import add, xml_file

FIGURES = "figures/"


def identifier(name: str) -> str:
    """An XML name in ASCII, which no other name gets."""
    return "id_" + re.sub(r"[^A-Za-z0-9-]", lambda found: f"_{ord(found[0]):x}_", name)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """With a fixed date, so that the same content gives the same bytes."""
    stream = BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


class Package:
    def __init__(self, name: str) -> None:
        namespace = "http://www.imsglobal.org/xsd/imscp_v1p1"
        self._manifest = Element("manifest", xmlns=namespace, identifier=identifier(name))
        add(self._manifest, "organizations")
        self._resources = add(self._manifest, "resources")
        self._files: dict[str, bytes] = {}

    def add(self, path: str, kind: str, data: bytes, needs: Iterable[str] = ()) -> None:
        """`needs` are the paths of other files of the package."""
        if path in self._files:
            return
        self._files[path] = data
        resource = add(
            self._resources, "resource", identifier=identifier(path), type=kind, href=path
        )
        add(resource, "file", href=path)
        for other in needs:
            add(resource, "dependency", identifierref=identifier(other))

    def add_figures(self, figures: Mapping[str, bytes]) -> list[str]:
        for name, image in figures.items():
            self.add(FIGURES + name, "webcontent", image)
        return [FIGURES + name for name in figures]

    def zipped(self) -> bytes:
        return zipped({"imsmanifest.xml": xml_file(self._manifest), **self._files})
