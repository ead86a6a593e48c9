apiVersion: 1
providers:
  - name: vcqueue
    type: file
    options:
      path: /etc/grafana/dashboards
