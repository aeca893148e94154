"""The numbers of a snapshot that are kept as history."""

from controller.site.published import series_of as series_of
