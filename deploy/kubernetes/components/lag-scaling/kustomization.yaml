# Scales each stage on its consumer group's lag. It needs KEDA in the cluster.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [scaled-objects.yaml, serve.yaml]
patches:
  - target: { kind: ScaledObject }
    patch: |
      - { op: add, path: /spec/minReplicaCount, value: 1 }
      - { op: add, path: /spec/triggers/0/metadata/bootstrapServersFromEnv, value: LSF_JOIN_BROKERS }
      # In offsets, each of which may hold thousands of entries. KEDA stops at one replica a partition.
      - { op: add, path: /spec/triggers/0/metadata/lagThreshold, value: '200' }
      # A task that moves must restore its state, so replicas go slowly.
      - op: add
        path: /spec/advanced
        value: { horizontalPodAutoscalerConfig: { behavior: { scaleDown: { stabilizationWindowSeconds: 1800 } } } }
replacements:
  - source: { kind: ConfigMap, name: lsf-join, fieldPath: data.LSF_JOIN_JOB }
    targets:
      - select: { kind: ScaledObject }
        fieldPaths: [spec.triggers.0.metadata.consumerGroup]
        options: { delimiter: ., index: 1 }
