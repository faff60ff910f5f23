"""The fields of a request. Starlette's own forms would silently replace what is not UTF-8."""

from email import message_from_bytes
from email.message import Message
from email.utils import collapse_rfc2231_value
from urllib.parse import parse_qsl

from tridep.errors import InputError

MOST_FIELDS = 100


def read_fields(query: bytes, content_type: str, body: bytes) -> dict[str, str]:
    """Those of the address, and then those of a form or a multipart body."""
    kind = content_type.partition(";")[0].strip().lower()
    try:
        fields = _urlencoded(query)
        if kind == "multipart/form-data":
            return fields | _multipart(content_type, body)
        if kind in ("application/x-www-form-urlencoded", "") or not body:
            return fields | _urlencoded(body)
    except UnicodeDecodeError:
        raise InputError("the request is not UTF-8. Convert the text, and send it again.") from None
    except (ValueError, RecursionError):
        raise InputError("the form is damaged, or has too many fields.") from None
    raise InputError(f"the request is {kind}. Send a form, or multipart/form-data.")


def _urlencoded(data: bytes) -> dict[str, str]:
    pairs = parse_qsl(data.decode(), True, errors="strict", max_num_fields=MOST_FIELDS)
    return dict(pairs)


def _multipart(content_type: str, body: bytes) -> dict[str, str]:
    message = message_from_bytes(f"Content-Type: {content_type}\r\n\r\n".encode() + body)
    if message.defects or not message.is_multipart():
        raise ValueError
    return dict(_field(part) for part in message.walk() if not part.is_multipart())


def _field(part: Message) -> tuple[str, str]:
    name, value = part.get_param("name", "", "content-disposition"), part.get_payload(decode=True)
    return collapse_rfc2231_value(name), value.decode() if isinstance(value, bytes) else ""
