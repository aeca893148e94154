# From the project's root: docker build -f deploy/Dockerfile -t airlift .
FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY . .
RUN deploy/install /opt/airlift

FROM python:3.11-slim-bookworm
RUN useradd --system --uid 990 --user-group airlift \
    && install -d -o airlift -g airlift /var/lib/airlift /var/cache/airlift
COPY --from=build /opt/airlift /opt/airlift
ENV PATH=/opt/airlift/bin:$PATH XDG_CACHE_HOME=/var/cache MPLCONFIGDIR=/var/cache/airlift/plots
USER airlift
WORKDIR /var/lib/airlift
VOLUME ["/var/lib/airlift", "/var/cache/airlift"]
ENTRYPOINT ["airlift"]
CMD ["run", "/etc/airlift/site.toml", "--data-dir", "/var/lib/airlift"]
