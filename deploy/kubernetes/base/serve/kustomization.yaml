# Lookups over HTTP. Each replica holds the whole result.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../worker, service.yaml]
nameSuffix: -serve
labels:
  - pairs: { app.kubernetes.io/component: serve }
    includeSelectors: true
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: lsf-join }
      spec:
        template:
          spec:
            containers:
              - name: lsf-join
                # Every address of the pod, so that kubectl port-forward reaches it too.
                args: [kafka, serve, --host, 0.0.0.0, --port, '8080']
                env:
                  - { name: LSF_JOIN_PROBE_HOST, $patch: delete }
                  - { name: LSF_JOIN_PROBE_PORT, $patch: delete }
                ports: [{ name: http, containerPort: 8080 }]
                livenessProbe: { httpGet: { path: /healthz, port: http } }
                readinessProbe: { httpGet: { port: http } }
                resources:
                  requests: { cpu: 500m }
                  limits: { cpu: '2' }
