global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The rules and the dashboard expect this job name, and a `service` label.
  - job_name: woodhead
    # Compose's DNS answers with every replica of a service.
    dns_sd_configs:
      - { names: [tracker, pricer, publisher, monitor], type: A, port: 7470 }
    relabel_configs:
      - { source_labels: [__meta_dns_name], target_label: service }
