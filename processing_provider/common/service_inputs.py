"""The parameters that both fetching algorithms share, and the mirror that QGIS's settings may name."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from qgis.core import QgsSettings

from ...algorithms.base.text import tr
from ...algorithms.services.sources import Source, about
from .parameters import Run, Switch, Text

if TYPE_CHECKING:
    from ...algorithms.services.client import Client

SERVER_SETTING = "rainatlas/server"

ACCEPT_TERMS = Switch(
    "ACCEPT_TERMS",
    tr("I accept the source's terms"),
    tr("They are in this algorithm's help, with what is sent. Without this, no request is made."),
)
SERVER = Text(
    "SERVER",
    tr("Server"),
    tr("A mirror, such as https://mirror.example.org. It replaces the scheme and host of every address of the source."),
    advanced=True,
)


def saved_server() -> str:
    return str(QgsSettings().value(SERVER_SETTING, "") or "")


def source_label(source: Source) -> str:
    return f"{about(source).title}: {about(source).country}"


def terms_paragraphs(sources: Iterable[Source]) -> list[str]:
    return [" ".join([f"{about(source).title}:", *about(source).notice]) for source in sources]


def client_of(run: Run, source: Source, share: float = 1) -> Client:
    """The way to a source, which reports to this share of the run's progress."""
    from ...algorithms.services.client import Client
    from .network import qgis_network

    server = run[SERVER] or saved_server()
    return Client(
        source, qgis_network, accept_terms=run[ACCEPT_TERMS], server=server, feedback=run.feedback.part(0, share)
    )
