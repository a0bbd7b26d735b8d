# One job: a Job that creates it, a Deployment for each stage, and one for lookups. An overlay adds the brokers.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [init.yaml, ingest, filter, join, emit, serve]
labels:
  - pairs: { app.kubernetes.io/name: lsf-join }
    includeSelectors: true
images:
  - { name: lsf-join, newTag: 0.2.0 }
configMapGenerator:
  - name: lsf-join
    literals:
      - LSF_JOIN_JOB=similar
      - LSF_JOIN_TOP_K=10
      - LSF_JOIN_PARTITIONS=6
patches:
  - path: sizes.yaml
  - path: pod.yaml
    target: { kind: Deployment }
  - path: pod.yaml
    target: { kind: Job }
