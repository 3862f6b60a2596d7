apiVersion: apps/v1
kind: Deployment
metadata:
  name: woodhead-gateway
spec:
  replicas: 1
  selector:
    matchLabels: { app: woodhead, service: gateway }
  template:
    metadata:
      labels: { app: woodhead, service: gateway }
    spec:
      containers:
        - name: woodhead
          image: woodhead
          args: [gateway, --host, 0.0.0.0, --port, '7470']
          ports: [{ name: http, containerPort: 7470 }]
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 2Gi }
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
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: uploads, mountPath: /tmp }
      volumes:
        - { name: data, emptyDir: {} }
        - { name: uploads, emptyDir: {} }
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
---
apiVersion: v1
kind: Service
metadata:
  name: woodhead-gateway
spec:
  selector: { app: woodhead, service: gateway }
  ports: [{ name: http, port: 7470, targetPort: http }]
