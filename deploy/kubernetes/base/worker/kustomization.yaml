# The pattern of a stage. Each stage's folder gives it a name, its arguments and its processors; sizes.yaml has its memory.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, disruption-budget.yaml]
