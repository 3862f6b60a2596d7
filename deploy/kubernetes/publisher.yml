apiVersion: apps/v1
kind: Deployment
metadata:
  name: woodhead-publisher
spec:
  replicas: 1
  selector:
    matchLabels: { app: woodhead, service: publisher }
  template:
    metadata:
      labels: { app: woodhead, service: publisher, metrics: open }
    spec:
      containers:
        - name: woodhead
          image: woodhead
          args: [publisher, --host, 0.0.0.0, --port, '7470']
          ports: [{ name: http, containerPort: 7470 }]
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          envFrom:
            - configMapRef: { name: woodhead }
            - secretRef: { name: woodhead }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
