# For your own Kafka, with SASL SCRAM over TLS. Edit the image and the settings, and create the Secret:
#   kubectl create secret generic lsf-join-credentials --from-file=password --from-file=ca.crt --from-file=token
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../base]
images:
  - { name: lsf-join, newName: registry.example.com/lsf-join }
configMapGenerator:
  - name: lsf-join
    behavior: merge
    literals:
      - LSF_JOIN_BROKERS=kafka.example.com:9093
      - LSF_JOIN_TLS_CA=/etc/lsf-join/ca.crt
      - LSF_JOIN_SASL_MECHANISM=scram-sha-512
      - LSF_JOIN_SASL_USERNAME=lsf-join
      - LSF_JOIN_SASL_PASSWORD_FILE=/etc/lsf-join/password
      - LSF_JOIN_TOKEN_FILE=/etc/lsf-join/token
      - OTEL_METRICS_EXPORTER=prometheus
      - OTEL_TRACES_EXPORTER=none
