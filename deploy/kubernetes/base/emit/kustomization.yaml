apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../worker]
nameSuffix: -emit
labels:
  - pairs: { app.kubernetes.io/component: emit }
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
                args: [kafka, run, --stage, emit]
                resources:
                  requests: { cpu: 500m }
                  limits: { cpu: '2' }
