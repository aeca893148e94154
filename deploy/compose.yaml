# See docs/deployment.md. Passwords come from deploy/.env; none has a default.
#   one site:         docker compose --profile controller up -d
#   a fleet's server: docker compose up -d
name: airlift

services:
  controller:
    profiles: [controller]
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: run /etc/airlift/site.toml --data-dir /var/lib/airlift ${AIRLIFT_FLAGS:-}
    # The site file's addresses then mean what they mean on the host, the HMI's among them.
    network_mode: host
    # Every variable that the site file names, but not the other services' passwords.
    env_file: [.env]
    environment:
      INFLUXDB_WRITE_PASSWORD: ${INFLUXDB_WRITE_PASSWORD:?set it in deploy/.env}
      INFLUXDB_ADMIN_PASSWORD: ""
      INFLUXDB_READ_PASSWORD: ""
      GRAFANA_ADMIN_PASSWORD: ""
    volumes:
      - ./site:/etc/airlift:ro
      - data:/var/lib/airlift
      - cache:/var/cache/airlift
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    restart: unless-stopped

  influxdb:
    image: influxdb:1.11
    environment:
      INFLUXDB_DB: airlift
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_HTTP_LOG_ENABLED: "false"
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${INFLUXDB_ADMIN_PASSWORD:?set it in deploy/.env}
      INFLUXDB_WRITE_USER: airlift
      INFLUXDB_WRITE_USER_PASSWORD: ${INFLUXDB_WRITE_PASSWORD:?set it in deploy/.env}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${INFLUXDB_READ_PASSWORD:?set it in deploy/.env}
    ports: ["${LISTEN:-127.0.0.1}:8086:8086"]
    volumes: ["influxdb:/var/lib/influxdb"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?set it in deploy/.env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/airlift.json
      INFLUXDB_READ_PASSWORD: ${INFLUXDB_READ_PASSWORD:?set it in deploy/.env}
    ports: ["${LISTEN:-127.0.0.1}:3000:3000"]
    volumes:
      - ./grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on: [influxdb]
    restart: unless-stopped

volumes:
  data:
  cache:
  influxdb:
  grafana:
