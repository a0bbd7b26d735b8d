apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../worker]
nameSuffix: -filter
labels:
  - pairs: { app.kubernetes.io/component: filter }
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
                args: [kafka, run, --stage, filter]
                resources:
                  requests: { cpu: 500m }
                  limits: { cpu: '2' }
