# Headless: it names the stateful pods, and lets Prometheus find every pod that serves metrics, ready or not.
apiVersion: v1
kind: Service
metadata:
  name: woodhead
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app: woodhead, metrics: open }
  ports: [{ name: http, port: 7470, targetPort: http }]
