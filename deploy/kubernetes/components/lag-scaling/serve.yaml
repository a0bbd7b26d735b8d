# Every server reads the whole result, so more of them do not shorten its lag. They follow the requests instead.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: lsf-join-serve
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: lsf-join-serve }
  minReplicas: 3
  maxReplicas: 10
  metrics:
    - type: Resource
      resource: { name: cpu, target: { type: Utilization, averageUtilization: 100 } }
