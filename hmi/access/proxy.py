"""What a reverse proxy says of the browser, in each of the usual forms."""

import re
from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.parse import urlsplit

from starlette.datastructures import Headers

from controller.site.services import HmiSection, is_loopback

_Place = tuple[str | None, int | None]  # a host, and its port if one is given


def is_own_origin(headers: Headers, settings: HmiSection) -> bool:
    """Another site's page can set none of the headers that are believed here."""
    scheme, usual_port = ("https", 443) if settings.encrypted else ("http", 80)
    written_scheme, _, written = headers["origin"].lower().partition("://")
    host, port = _place(written)
    own = [_place(headers.get("host", ""))]
    if settings.tls_proxy or settings.proxies:
        own += map(_place, (*settings.names, _forwarded(headers, "host", 0)))
        own.append(_place(headers.get("x-forwarded-host", "").partition(",")[0]))
        if given := _place(f"host:{headers.get('x-forwarded-port', '')}")[1]:
            own += [(name, given) for name, _ in own]
        # A proxy may leave the port out. The browser then vouches for its own page.
        if headers.get("sec-fetch-site") == "same-origin":
            own += [(name, port) for name, _ in own]
    places = [(name, number or usual_port) for name, number in own if name]
    return written_scheme == scheme and (host, port or usual_port) in places


def vouched_origin(headers: Headers) -> str | None:
    """That of a page which, by its browser's word, comes from this very server."""
    found = re.match(r"https://([^/]+)", headers.get("referer", ""))
    is_ours = found and _place(found[1])[0] == _place(headers.get("host", ""))[0]
    return (
        found[0] if found and is_ours and headers.get("sec-fetch-site") == "same-origin" else None
    )


def client_behind(peer: str, headers: Headers, settings: HmiSection) -> str:
    """The server has read X-Forwarded-For already. These two headers stand in for it."""
    with suppress(ValueError):
        is_named = any(ip_address(peer) in ip_network(proxy) for proxy in settings.proxies)
        is_proxy = is_named or (is_loopback(peer) and (settings.tls_proxy or settings.proxies))
        if is_proxy and "x-forwarded-for" not in headers:
            written = headers.get("x-real-ip") or _forwarded(headers, "for", -1)
            return str(ip_address(_place(written)[0] or written))
    return peer


def _forwarded(headers: Headers, key: str, hop: int) -> str:
    """A field of RFC 7239's header, as the first or the last proxy wrote it."""
    entry = ",".join(headers.getlist("forwarded")).split(",")[hop]
    found = re.search(rf'(?i)(?:^|;)\s*{key}="?([^;"]*)', entry)
    return found[1] if found else ""


def _place(written: str) -> _Place:
    try:
        parts = urlsplit(f"//{written.strip()}")
        return parts.hostname and parts.hostname.rstrip("."), parts.port
    except ValueError:
        return None, None
