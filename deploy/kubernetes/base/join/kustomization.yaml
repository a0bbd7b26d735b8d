apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../worker]
nameSuffix: -join
labels:
  - pairs: { app.kubernetes.io/component: join }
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
                args: [kafka, run, --stage, join]
                resources:
                  requests: { cpu: '1' }
                  limits: { cpu: '2' }
