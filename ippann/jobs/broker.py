"""The Celery application, and a broker for it that is only a SQLite file."""

from __future__ import annotations

import ssl
from queue import Empty
from typing import Any
from urllib.parse import urlsplit

from celery import Celery
from django.conf import settings
from kombu.exceptions import OperationalError
from kombu.transport import TRANSPORT_ALIASES, sqlalchemy
from kombu.utils.json import dumps
from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.exc import SQLAlchemyError

from ippann.jobs.kinds import LANES
from ippann.web.full_disk import is_full_disk
from parser_core import InputError

TASK = "ippann.run_job"
_REDIS = {"socket_connect_timeout": 2, "socket_timeout": 10}
_PUT = """
INSERT INTO kombu_message (visible, version, payload, queue_id)
SELECT 1, 1, ?, id FROM kombu_queue WHERE name = ?
"""


class Channel(sqlalchemy.Channel):  # type: ignore[misc]
    def _engine_from_config(self) -> Engine:
        """Open the queue's file by its path, since a folder's name could be misread in a URL.

        A lost message does no harm, so sending one does not wait for the disk.
        """
        path = settings.DATA_DIR / "queue.sqlite3"
        engine = create_engine(URL.create("sqlite", database=str(path)))
        pragmas = "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL"
        event.listen(engine, "connect", lambda database, _: database.executescript(pragmas))
        return engine

    def _put(self, queue: str, payload: Any, **options: Any) -> None:
        """Add a message by one statement, which takes a fraction of the time of kombu's own."""
        with self.session.get_bind().begin() as database:
            is_stored = database.exec_driver_sql(_PUT, (dumps(payload), queue)).rowcount
        if not is_stored:  # the queue has yet to be made
            super()._put(queue, payload, **options)

    def _get(self, queue: str) -> Any:
        """Take the next message, and delete it, where kombu would keep it for ever."""
        try:
            message = super()._get(queue)
            delivered = self.session.query(self.message_cls).filter_by(visible=False)
            delivered.delete(synchronize_session=False)
            self.session.commit()
        except SQLAlchemyError as error:
            if not is_full_disk(error):
                raise
            self.session.invalidate()  # a failed commit would leave it unusable for good
            raise Empty from None
        return message


class Transport(sqlalchemy.Transport):  # type: ignore[misc]
    Channel = Channel
    polling_interval = 0.1


def tls_options(url: str) -> dict[str, Any] | None:
    """Return the options that verify a broker's certificate, or None without TLS.

    Left alone, kombu accepts any certificate for Redis, and one in any name for RabbitMQ.
    """
    parts = urlsplit(url)
    options: dict[str, dict[str, Any]] = {
        "rediss": {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True},
        "amqps": {"cert_reqs": ssl.CERT_REQUIRED, "server_hostname": parts.hostname},
    }
    return options.get(parts.scheme)


TRANSPORT_ALIASES["ippann"] = f"{__name__}:Transport"

app = Celery("ippann")
app.conf.update(
    broker_url=settings.BROKER_URL or "ippann://",
    broker_use_ssl=tls_options(settings.BROKER_URL),
    broker_connection_timeout=2,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_heartbeat=0,  # a worker is silent for as long as a job takes
    broker_transport_options=_REDIS if settings.BROKER_URL.startswith("redis") else {},
    lanes={lane: f"ippann-{lane}" for lane in LANES},
    task_ignore_result=True,
    worker_enable_remote_control=False,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
)


def connect() -> None:
    """Make the queues, before several processes try to at once."""
    with app.connection_for_write() as broker:
        try:
            broker.ensure_connection(max_retries=2)
        except OperationalError as error:
            raise InputError(f"The broker at {broker.as_uri()} does not answer: {error}") from None
        for name in app.conf.lanes.values():
            app.amqp.queues[name](broker.default_channel).declare()
