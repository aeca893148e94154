"""The table that turns on the OPC UA server for the site's SCADA."""

from pydantic import Field

from controller.site.access import EndpointUrl, Login, SitePath


class ScadaSection(Login):
    url: EndpointUrl = "opc.tcp://127.0.0.1:4841/"
    certificate: SitePath
    private_key: SitePath
    trusted_clients: tuple[SitePath, ...] = Field(min_length=1)
