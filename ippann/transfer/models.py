from __future__ import annotations

import io
import zipfile
from functools import partial

from django.db import models

from ippann.projects.models import Document
from ippann.web.fields import ExactJSON
from parser_core.formats import Source


class Version(models.Model):
    """A document's file as it once came in or went out. An update is merged against one."""

    class Origin(models.TextChoices):
        IMPORTED = "imported"
        UPLOADED = "uploaded"
        EXPORTED = "exported"

    document = models.ForeignKey(Document, models.CASCADE, related_name="versions")
    origin = models.CharField(max_length=10, choices=Origin)
    digest = models.CharField(max_length=64, help_text="The SHA-256 of its bytes.")
    has_trees = models.BooleanField(help_text="Whether it is read as trees, and not as words.")
    choices = ExactJSON(default=dict, help_text="How it is read, as the fields of `Choices`.")
    is_undone = models.BooleanField(default=False, help_text="Whether its update was undone.")
    created_at = models.DateTimeField(auto_now_add=True)
    fingerprints = models.BinaryField(help_text="Four bytes for each of its sentences.")
    content = models.BinaryField(help_text="A zip archive of the file, or of its sentences' files.")

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"the file {self.origin} on {self.created_at.day} {self.created_at:%b %Y, %H:%M} UTC"

    def source(self) -> Source:
        return unpacked(self.document.name, bytes(self.content))


def unpacked(name: str, content: bytes) -> Source:
    """Return the file in an archive that `versions.Recording` has made."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    files = tuple(
        Source(member.filename, member.file_size, partial(archive.open, member))
        for member in archive.infolist()
    )
    if not archive.comment:
        return files[0]._replace(name=name)
    size = sum(file.size for file in files)
    return files[0]._replace(name=name, size=size, members=files)
