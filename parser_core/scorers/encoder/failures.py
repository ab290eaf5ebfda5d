"""Messages that say why an encoder could not be downloaded or loaded, and what to do about it."""

from __future__ import annotations

import errno
import json
import ssl
from collections.abc import Iterator

from parser_core.trees import InputError

_OFFLINE = (
    "huggingface.co is out of reach. Try again when this computer is online. It is needed only "
    "once."
)
_PROXY_SETTINGS = "HTTPS_PROXY and ALL_PROXY"
_CUT_SHORT = ("Consistency check failed", "without sending complete message body")


def unloadable(name: str, cause: object) -> InputError:
    return InputError(
        f"The encoder {name!r} cannot be loaded. Give 'none', 'features', or the name or "
        f"folder of a Hugging Face model. ({_first_line(cause)})"
    )


def download_failure(name: str, error: BaseException) -> InputError:
    """Explain an error from the hub's client, which often wraps the true cause in another."""
    from huggingface_hub import errors

    unknown = (
        errors.HFValidationError,
        errors.RepositoryNotFoundError,
        errors.RevisionNotFoundError,
        errors.RemoteEntryNotFoundError,
    )
    causes = list(_causes(error))
    if isinstance(error, errors.GatedRepoError):
        why = "its owner must grant access. Ask on its page at the hub, and then set HF_TOKEN."
    elif isinstance(error, unknown):
        return unloadable(name, "The hub has no such model, or not for everyone.")
    elif found := next(filter(None, map(_reason, causes)), ""):
        why = found
    elif isinstance(error, errors.LocalEntryNotFoundError) or any(map(_is_network, causes)):
        why = _OFFLINE
    else:
        why = f"{type(error).__name__}: {_first_line(error)}"
    return InputError(f"The encoder {name} could not be downloaded: {why}")


def _reason(error: BaseException) -> str:
    """Explain one error, or return "" if it says nothing more than that the hub was not reached.

    The client's HTTP library differs between its versions, so that library's errors are known by
    name. A proxy's address may hold a password, so an error about one is never quoted.
    """
    from huggingface_hub import constants, errors

    text, kind = str(error), type(error).__name__
    if isinstance(error, errors.HfHubHTTPError):
        return _refusal(error.response.status_code)
    if isinstance(error, ImportError) and "socks" in text.lower():
        return (
            "this computer uses a SOCKS proxy, which needs one more package. Run 'pip install "
            f"socksio' in ippann's environment, or change {_PROXY_SETTINGS}."
        )
    if isinstance(error, ValueError) and "proxy" in text.lower():
        return f"the proxy's address must begin with http:// or socks5://. Check {_PROXY_SETTINGS}."
    if kind == "ProxyError":
        return f"the proxy refused the request. Check {_PROXY_SETTINGS}."
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            "the hub's certificate is not trusted. If your network inspects its traffic, set "
            "SSL_CERT_FILE to the file with its certificate."
        )
    if isinstance(error, errors.FileMetadataError | json.JSONDecodeError):
        return "something other than the hub answered, such as a network's login page."
    if any(sign in text for sign in _CUT_SHORT):
        return "a file was cut short on its way here. Try again."
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{constants.HF_HUB_CACHE} is full. Make room, or set HF_HOME to another folder."
    if isinstance(error, OSError) and error.filename:
        return (
            f"{constants.HF_HUB_CACHE} cannot be written to ({error.strerror}). Set HF_HOME to "
            "another folder."
        )
    return ""


def _refusal(status: int) -> str:
    if status == 401:
        return (
            "the hub did not accept the access token (401). Correct HF_TOKEN, or remove it and "
            "run 'hf auth logout'."
        )
    if status == 403:
        return (
            "access was forbidden (403). Either the token in HF_TOKEN may not read this model, or "
            "a firewall blocks the hub."
        )
    if status == 429:
        return "the hub has had too many requests from here (429). Try again later."
    return f"the hub answered with the error {status}. Try again later."


def _is_network(error: BaseException) -> bool:
    is_transport = any(kind.__name__ == "TransportError" for kind in type(error).__mro__)
    return is_transport or isinstance(error, ConnectionError | TimeoutError)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _first_line(cause: object) -> str:
    return str(cause).strip().partition("\n")[0]
