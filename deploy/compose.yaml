# A trial with Kafka and Jaeger: docker compose -f deploy/compose.yaml up --build
# From the host, Kafka is at 127.0.0.1:9092, lookups at http://127.0.0.1:8080 and Jaeger at http://127.0.0.1:16686.
name: lsf-join

x-lsf-join: &lsf-join
  image: lsf-join:0.2.0
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  environment:
    LSF_JOIN_BROKERS: kafka:19092
    LSF_JOIN_JOB: similar
    OTEL_EXPORTER_OTLP_ENDPOINT: http://jaeger:4318
    OTEL_METRICS_EXPORTER: none

x-worker: &worker
  <<: *lsf-join
  restart: unless-stopped
  stop_grace_period: 60s
  depends_on:
    init: { condition: service_completed_successfully }

services:
  init:
    <<: *lsf-join
    build: { context: .., dockerfile: deploy/Dockerfile }
    pull_policy: build
    command: [kafka, init, --top-k, '10', --partitions, '2']
    depends_on:
      kafka: { condition: service_healthy }
  ingest: { <<: *worker, command: [kafka, run, --stage, ingest] }
  filter: { <<: *worker, command: [kafka, run, --stage, filter] }
  join: { <<: *worker, command: [kafka, run, --stage, join] }
  emit: { <<: *worker, command: [kafka, run, --stage, emit] }
  serve: { <<: *worker, command: [kafka, serve, --host, 0.0.0.0], ports: ['127.0.0.1:8080:8080'] }

  kafka:
    image: apache/kafka:4.2.0
    ports: ['127.0.0.1:9092:9092']
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: PLAINTEXT://:19092,HOST://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, 'kafka:19092', --list]
      interval: 10s
      retries: 12

  jaeger:
    image: jaegertracing/jaeger:2.12.0
    ports: ['127.0.0.1:16686:16686']
