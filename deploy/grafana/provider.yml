apiVersion: 1
providers:
  - { name: woodhead, type: file, options: { path: /etc/grafana/dashboards } }
