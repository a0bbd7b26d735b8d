# Written by npm run size:manifests, for 1000000 nodes, 8600000 rows, 6 partitions, exact.
apiVersion: apps/v1
kind: Deployment
metadata: { name: lsf-join-ingest }
spec:
  template:
    spec:
      containers:
        - name: lsf-join
          env: [{ name: NODE_OPTIONS, value: --max-old-space-size=2448 }]
          resources: { requests: { memory: 768Mi }, limits: { memory: 3264Mi } }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lsf-join-join }
spec:
  template:
    spec:
      containers:
        - name: lsf-join
          env: [{ name: NODE_OPTIONS, value: --max-old-space-size=2448 }]
          resources: { requests: { memory: 768Mi }, limits: { memory: 3264Mi } }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lsf-join-emit }
spec:
  template:
    spec:
      containers:
        - name: lsf-join
          env: [{ name: NODE_OPTIONS, value: --max-old-space-size=2448 }]
          resources: { requests: { memory: 768Mi }, limits: { memory: 3264Mi } }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lsf-join-filter }
spec:
  template:
    spec:
      containers:
        - name: lsf-join
          env: [{ name: NODE_OPTIONS, value: --max-old-space-size=384 }]
          resources: { requests: { memory: 384Mi }, limits: { memory: 512Mi } }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lsf-join-serve }
spec:
  template:
    spec:
      containers:
        - name: lsf-join
          env: [{ name: NODE_OPTIONS, value: --max-old-space-size=864 }]
          resources: { requests: { memory: 896Mi }, limits: { memory: 1152Mi } }
