apiVersion: v1
kind: Service
metadata:
  name: lsf-join
spec:
  ports: [{ name: http, port: 8080, targetPort: http }]
