apiVersion: 1

providers:
  - name: Airlift
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
