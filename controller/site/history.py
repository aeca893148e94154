"""The table that says where history goes."""

from controller.site.section import Section


class HistorySection(Section):
    pass
