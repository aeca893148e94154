"""One sentence for an address that cannot be served."""

import errno
import os
import socket

from model.errors import AirliftError

_CAUSES = {
    errno.EADDRINUSE: "the port is already in use",
    errno.EADDRNOTAVAIL: "that is not an address of this machine",
    errno.EACCES: "this user may not open that port",
}


def require_free(what: str, host: str, port: int) -> None:
    """The protocol libraries hide the cause when they fail to listen, so try it first."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        with socket.socket(family) as trial:
            if os.name == "posix":
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            trial.bind(address)
    except OSError as error:
        raise cannot_serve(what, f"{host}:{port}", error) from None
    except UnicodeError:
        raise AirliftError(f"Cannot serve {what} on {host}: that is not a host name.") from None


def cannot_serve(what: str, where: str, error: OSError) -> AirliftError:
    cause = _CAUSES.get(error.errno or 0, error.strerror)
    return AirliftError(f"Cannot serve {what} on {where}: {cause}.")
