# Prometheus rules. The first three need a `kafka serve`, which reports on stages that have no worker to report.
groups:
  - name: lsf-join
    rules:
      - alert: LsfJoinBehind
        expr: max by (lsf_join_job, stage) (lsf_join_stage_behind_seconds) > 300
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Changes to {{ $labels.lsf_join_job }} wait over five minutes for {{ $labels.stage }}. Give it more workers.
      - alert: LsfJoinStageHasNoWorker
        expr: max by (lsf_join_job, stage) (lsf_join_stage_workers) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: The result of {{ $labels.lsf_join_job }} stands still, since {{ $labels.stage }} has no worker.
      - alert: LsfJoinServerOutOfDate
        expr: min by (lsf_join_job, instance) (lsf_join_served_current) == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The server {{ $labels.instance }} is not ready, or cannot reach Kafka. Its /status says why.
      - alert: LsfJoinMemoryNearLimit
        expr: max by (lsf_join_job, instance, kind) (lsf_join_memory_used_bytes / lsf_join_memory_limit_bytes) > 0.85
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.kind }} memory of {{ $labels.instance }} is near its limit. Its log says what to change.
      - alert: LsfJoinTaskRestarting
        expr: sum by (lsf_join_job, stage) (increase(lsf_join_task_restarts_total[15m])) > 10
        labels: { severity: warning }
        annotations:
          summary: Tasks of {{ $labels.stage }} in {{ $labels.lsf_join_job }} keep starting over. The workers log why.
      - alert: LsfJoinDeadLetters
        expr: sum by (lsf_join_job) (increase(lsf_join_dead_letters_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Job {{ $labels.lsf_join_job }} has left out records that it cannot read. See its dead-letters topic.
