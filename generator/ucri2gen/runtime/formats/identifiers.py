"""The formats that name something: UUIDs, hosts, addresses and URIs."""

import binascii
import re
from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address
from uuid import UUID, SafeUUID

from ..errors import Invalid
from ..mode import LENIENT, Mode
from ..native.libraries import REFUSALS, msgspec

_new = object.__new__
_set_number, _set_safety = (vars(UUID)[slot].__set__ for slot in ("int", "is_safe"))
_from_hex, _from_bytes = binascii.unhexlify, int.from_bytes
_UNKNOWN = SafeUUID.unknown
_read_uuid: Callable[[str], UUID] | None
_read_uuid = msgspec.json.Decoder(UUID).decode if msgspec else None

_HEX = "[0-9a-fA-F]"
_urn = re.compile("urn:uuid:.{36}", re.ASCII | re.IGNORECASE).fullmatch
_label = re.compile(r"(?!-)[A-Za-z0-9-]{1,63}(?<!-)").fullmatch

# Every repetition below is possessive, so that matching never backtracks.
_ATOM = r"[A-Za-z0-9!#$%&'*+/=?^_`{|}~-]++"
_mailbox = re.compile(rf'{_ATOM}(?:\.{_ATOM})*+|"(?:[ !#-\[\]-~]|\\[ -~])*+"').fullmatch

_PLAIN = r"A-Za-z0-9\-._~!$&'()*+,;="
_ESCAPE = f"%{_HEX}{_HEX}"
_PATH = f"(?:[{_PLAIN}:@/]|{_ESCAPE})*+"
_QUERY = f"(?:[{_PLAIN}:@/?]|{_ESCAPE})*+"
_AUTHORITY = (
    f"(?:(?:[{_PLAIN}:]|{_ESCAPE})*+@)?"
    rf"(?:\[(?:[vV]{_HEX}++\.[{_PLAIN}:]++|(?P<ipv6>[0-9a-fA-F:.]++))\]"
    f"|(?:[{_PLAIN}]|{_ESCAPE})*+)(?::[0-9]*+)?"
)
_uri = re.compile(
    f"[A-Za-z][A-Za-z0-9+.-]*+:(?://{_AUTHORITY}(?:/{_PATH})?|(?!//){_PATH})"
    rf"(?:\?{_QUERY})?(?:#{_QUERY})?"
).fullmatch


def is_uuid(text: str, mode: Mode) -> bool:
    return _uuid_bytes(text, mode) is not None or mode.formats == "ignore"


def to_uuid(text: str, mode: Mode) -> UUID:
    # With this length, msgspec takes only hex digits and four hyphens in their places.
    if _read_uuid and len(text) == 36:
        try:
            return _read_uuid('"' + text + '"')
        except REFUSALS:
            raise Invalid from None
    raw = _uuid_bytes(text, mode)
    if raw is None:
        raise Invalid
    # These are the last steps of `UUID.__init__`, which takes four times as long.
    value = _new(UUID)
    _set_number(value, _from_bytes(raw))
    _set_safety(value, _UNKNOWN)
    return value


def normalised_uuid(text: str) -> str | None:
    """Remove the prefix `urn:uuid:` from a UUID. Returns `None` for any other text."""
    return text[-36:] if _urn(text) and _uuid_bytes(text, LENIENT) else None


def _uuid_bytes(text: str, mode: Mode) -> bytes | None:
    if len(text) != 36 or text[8:24:5] != "----":
        is_urn = mode.formats == "lenient" and _urn(text)
        return _uuid_bytes(text[-36:], mode) if is_urn else None
    try:
        raw = _from_hex(text.replace("-", ""))
    except ValueError:
        return None
    return raw if len(raw) == 16 else None


def is_hostname(text: str, mode: Mode) -> bool:
    """Follows RFC 1123. An `xn--` label is not checked against the tables of IDNA."""
    if mode.formats == "ignore":
        return True
    return len(text) <= 253 and all(map(_label, text.split(".")))


def is_ipv4(text: str, mode: Mode) -> bool:
    return mode.formats == "ignore" or _is_address(IPv4Address, text)


def is_ipv6(text: str, mode: Mode) -> bool:
    return mode.formats == "ignore" or _is_address(IPv6Address, text)


def is_email(text: str, mode: Mode) -> bool:
    """The `Mailbox` of RFC 5321."""
    if mode.formats == "ignore":
        return True
    local, _, domain = text.rpartition("@")
    if len(local) > 64 or not _mailbox(local):
        return False
    if domain.startswith("[IPv6:") and domain.endswith("]"):
        return is_ipv6(domain[6:-1], mode)
    if domain.startswith("[") and domain.endswith("]"):
        return is_ipv4(domain[1:-1], mode)
    return is_hostname(domain, mode)


def is_uri(text: str, mode: Mode) -> bool:
    """The `URI` of RFC 3986, which has a scheme."""
    if mode.formats == "ignore":
        return True
    found = _uri(text)
    return found is not None and (not found["ipv6"] or is_ipv6(found["ipv6"], mode))


def _is_address(kind: type[IPv4Address | IPv6Address], text: str) -> bool:
    if len(text) > 45 or "%" in text:  # Python allows a zone id, the format doesn't.
        return False
    try:
        kind(text)
    except ValueError:
        return False
    return True
