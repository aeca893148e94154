"""OPC UA: the client for field devices, and the servers."""

import logging

# asyncua logs tracebacks for ordinary outages and, when verbose, whole requests with their logins.
logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)
