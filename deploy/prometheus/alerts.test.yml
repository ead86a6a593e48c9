# promtool test rules deploy/prometheus/alerts.test.yml
# In each case "east" is in trouble, and "west" comes as near to it as it may without an alert. Samples are a minute apart.
rule_files: [alerts.yml]
evaluation_interval: 30s

tests:
  - name: a violation alerts once for all workers, and clears
    interval: 1m
    input_series:
      - { series: 'vcqueue_capacity_violation_ratio{namespace="prod",substrate="east",instance="a"}', values: 1 1.5 1.5 1 }
      - { series: 'vcqueue_capacity_violation_ratio{namespace="prod",substrate="east",instance="b"}', values: 1 1.5 1.5 1 }
      - { series: 'vcqueue_capacity_violation_ratio{namespace="prod",substrate="west",instance="c"}', values: 1x3 }
    alert_rule_test:
      - { alertname: VcQueueCapacityViolated, eval_time: 1m }
      - alertname: VcQueueCapacityViolated
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: prod, substrate: east }
            exp_annotations:
              summary: A node or link holds more than its capacity.
              description: An element of east holds 150% of its capacity. Its clusters may get less than they booked.
              runbook: docs/runbook.md#vcqueuecapacityviolated
      - { alertname: VcQueueCapacityViolated, eval_time: 3m }

  - name: covce may not reach its bound, and the others may not pass theirs
    interval: 1m
    input_series:
      - { series: 'vcqueue_capacity_violation_ratio{namespace="prod",substrate="east",algorithm="covce"}', values: 1.95 2 1 }
      - { series: 'vcqueue_capacity_violation_bound_ratio{namespace="prod",substrate="east",algorithm="covce"}', values: 2x2 }
      - { series: 'vcqueue_capacity_violation_ratio{namespace="prod",substrate="west",algorithm="greedy"}', values: 1 1 1.05 }
      - { series: 'vcqueue_capacity_violation_bound_ratio{namespace="prod",substrate="west",algorithm="greedy"}', values: 1x2 }
    alert_rule_test:
      - { alertname: VcQueueBoundBroken, eval_time: 0m }
      - alertname: VcQueueBoundBroken
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: prod, substrate: east }
            exp_annotations:
              summary: An element holds more than the algorithm ever books.
              description: >-
                An element of east holds 200% of its capacity.
                Either a capacity was set below its load, or admission is at fault.
              runbook: docs/runbook.md#vcqueueboundbroken
    promql_expr_test:
      - expr: count by (substrate) (ALERTS{alertname="VcQueueBoundBroken"})
        eval_time: 2m
        exp_samples: [{ labels: '{substrate="west"}', value: 1 }]

  - name: one resource is nearly full, and no capacity at all is not
    interval: 1m
    input_series:
      - { series: 'vcqueue_load{namespace="prod",substrate="east",kind="node"}', values: 90x16 50 }
      - { series: 'vcqueue_load{namespace="prod",substrate="east",kind="link"}', values: 85x17 }
      - { series: 'vcqueue_load{namespace="prod",substrate="west",kind="link"}', values: 5x17 }
      - { series: 'vcqueue_capacity{namespace="prod",substrate="east",kind="node"}', values: 100x17 }
      - { series: 'vcqueue_capacity{namespace="prod",substrate="east",kind="link"}', values: 100x17 }
      - { series: 'vcqueue_capacity{namespace="prod",substrate="west",kind="link"}', values: 0x17 }
    alert_rule_test:
      - { alertname: VcQueueNearlyFull, eval_time: 14m }
      - alertname: VcQueueNearlyFull
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: prod, substrate: east, kind: node }
            exp_annotations:
              summary: Compute or bandwidth is running out.
              description: 90% of the node capacity of east is booked. Large requests are rejected first.
              runbook: docs/runbook.md#vcqueuenearlyfull
      - { alertname: VcQueueNearlyFull, eval_time: 17m }

  - name: acceptance collapses, but not on a trickle that a standby reports too, nor once idle
    interval: 1m
    input_series:
      - { series: 'vcqueue_decisions_total{namespace="prod",substrate="east",result="accepted"}', values: 1000+5x25 1125x15 }
      - { series: 'vcqueue_decisions_total{namespace="prod",substrate="east",result="priced-out"}', values: 1000+45x25 2125x15 }
      - { series: 'vcqueue_decisions_total{namespace="prod",substrate="east",result="no-capacity"}', values: 1000+50x25 2250x15 }
      - { series: 'vcqueue_decisions_total{namespace="prod",substrate="west",instance="a",result="accepted"}', values: 0x40 }
      - { series: 'vcqueue_decisions_total{namespace="prod",substrate="west",instance="a",result="no-capacity"}', values: 0+1.5x40 }
      - { series: 'vcqueue_decisions_total{namespace="prod",substrate="west",instance="b",result="accepted"}', values: 0x40 }
      - { series: 'vcqueue_decisions_total{namespace="prod",substrate="west",instance="b",result="no-capacity"}', values: 0+1.5x40 }
    alert_rule_test:
      - { alertname: VcQueueAcceptanceCollapsed, eval_time: 9m }
      - alertname: VcQueueAcceptanceCollapsed
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: prod, substrate: east }
            exp_annotations:
              summary: Nearly every request is rejected.
              description: east accepted 5% of the requests of the last 10 minutes. Tenants are being turned away.
              runbook: docs/runbook.md#vcqueueacceptancecollapsed
      - { alertname: VcQueueAcceptanceCollapsed, eval_time: 40m }

  - name: evictions alert, and moves do not
    interval: 1m
    input_series:
      - { series: 'vcqueue_displacements_total{namespace="prod",substrate="east",result="evicted"}', values: 4x11 7x13 }
      - { series: 'vcqueue_displacements_total{namespace="prod",substrate="west",result="moved"}', values: 0+1x25 }
    alert_rule_test:
      - { alertname: VcQueueClustersEvicted, eval_time: 11m }
      - alertname: VcQueueClustersEvicted
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: prod, substrate: east }
            exp_annotations:
              summary: Clusters on failed hardware found no new place.
              description: east evicted about 3 in the last 10 minutes. Their tenants must ask again.
              runbook: docs/runbook.md#vcqueueclustersevicted
      - { alertname: VcQueueClustersEvicted, eval_time: 25m }

  - name: a worker vanishes, and a standby that takes over is no outage
    interval: 1m
    input_series:
      - { series: 'vcqueue_worker_active{namespace="prod",substrate="east",instance="a"}', values: 1 1 stale _x7 1 }
      - { series: 'vcqueue_worker_active{namespace="prod",substrate="west",instance="b"}', values: 1 1 stale }
      - { series: 'vcqueue_worker_active{namespace="prod",substrate="west",instance="c"}', values: 0 0 1x8 }
    alert_rule_test:
      - { alertname: VcQueueNoActiveWorker, eval_time: 2m }
      - alertname: VcQueueNoActiveWorker
        eval_time: 9m
        exp_alerts: &no-active-worker
          - exp_labels: { severity: critical, namespace: prod, substrate: east }
            exp_annotations:
              summary: No worker is deciding.
              description: east has no active worker. Commands wait in the queue, and no cluster expires.
              runbook: docs/runbook.md#vcqueuenoactiveworker
      - { alertname: VcQueueNoActiveWorker, eval_time: 10m }

  - name: only standbys are left
    interval: 1m
    input_series:
      - { series: 'vcqueue_worker_active{namespace="prod",substrate="east",instance="a"}', values: 0x2 }
    alert_rule_test:
      - { alertname: VcQueueNoActiveWorker, eval_time: 2m, exp_alerts: *no-active-worker }

  - name: an expected substrate never starts, and a retired one is forgotten
    interval: 1m
    input_series:
      - { series: 'substrate:vcqueue:expected{namespace="prod",substrate="east"}', values: 1x70 }
      - { series: 'vcqueue_worker_active{namespace="prod",substrate="west",instance="a"}', values: 1 stale }
    alert_rule_test:
      - { alertname: VcQueueNoActiveWorker, eval_time: 70m, exp_alerts: *no-active-worker }

  - name: a backlog that stays alerts, and a burst does not
    interval: 1m
    input_series:
      - { series: 'vcqueue_backlog_commands{namespace="prod",substrate="east"}', values: 2500x5 0 }
      - { series: 'vcqueue_backlog_commands{namespace="prod",substrate="west"}', values: 90000x3 1000x2 }
    alert_rule_test:
      - alertname: VcQueueBacklog
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: prod, substrate: east }
            exp_annotations:
              summary: Commands come faster than they are decided.
              description: 2500 commands wait for east. Each new one waits behind them all.
              runbook: docs/runbook.md#vcqueuebacklog
      - { alertname: VcQueueBacklog, eval_time: 6m }

  - name: a journal that fails again and again alerts, and one database restart does not (samples are 30 s apart)
    interval: 30s
    input_series:
      - { series: 'vcqueue_journal_up{namespace="prod",substrate="east",instance="a"}', values: 1 0 1 0 1 0 1x4 }
      - { series: 'vcqueue_journal_up{namespace="prod",substrate="west",instance="b"}', values: 1 0 0 1x7 }
    alert_rule_test:
      - alertname: VcQueueJournalFailing
        eval_time: 2m30s
        exp_alerts:
          - exp_labels: { severity: critical, namespace: prod, substrate: east, instance: a }
            exp_annotations:
              summary: A worker cannot use its journal.
              description: The journal of east fails on a, which decides nothing until it works again.
              runbook: docs/runbook.md#vcqueuejournalfailing
      - { alertname: VcQueueJournalFailing, eval_time: 5m }

  - name: the broker is down once no worker reaches it
    interval: 1m
    input_series:
      - { series: 'vcqueue_broker_up{namespace="prod",substrate="east",instance="a"}', values: 0x2 1 }
      - { series: 'vcqueue_broker_up{namespace="prod",substrate="west",instance="b"}', values: 0x3 }
      - { series: 'vcqueue_broker_up{namespace="prod",substrate="west",instance="c"}', values: 1x3 }
    alert_rule_test:
      - { alertname: VcQueueBrokerDown, eval_time: 1m }
      - alertname: VcQueueBrokerDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: prod, substrate: east }
            exp_annotations:
              summary: No worker can use the broker.
              description: RabbitMQ is out of reach of east, or blocks it. No command comes from the queue, and no event goes out.
              runbook: docs/runbook.md#vcqueuebrokerdown
      - { alertname: VcQueueBrokerDown, eval_time: 3m }

  - name: old events are stuck, and a busy worker's fresh ones are not
    interval: 1m
    input_series:
      - { series: 'vcqueue_sequence{namespace="prod",substrate="east"}', values: 100+10x7 }
      - { series: 'vcqueue_unpublished_events{namespace="prod",substrate="east"}', values: 0+10x6 0 }
      - { series: 'vcqueue_sequence{namespace="prod",substrate="west"}', values: 1000+6000x7 }
      - { series: 'vcqueue_unpublished_events{namespace="prod",substrate="west"}', values: 500x7 }
    alert_rule_test:
      - { alertname: VcQueueEventsDelayed, eval_time: 5m }
      - alertname: VcQueueEventsDelayed
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: prod, substrate: east }
            exp_annotations:
              summary: Stored events are not reaching the broker.
              description: 60 events of east are not published, the oldest for over 5 minutes. Subscribers are out of date.
              runbook: docs/runbook.md#vcqueueeventsdelayed
      - { alertname: VcQueueEventsDelayed, eval_time: 7m }

  - name: a new malformed message alerts, and neither a conflict nor a new worker's restored count does
    interval: 1m
    input_series:
      - { series: 'vcqueue_refusals_total{namespace="prod",substrate="east",kind="invalid"}', values: 0x11 1x13 }
      - { series: 'vcqueue_refusals_total{namespace="prod",substrate="west",kind="other"}', values: 0+1x25 }
      - { series: 'vcqueue_refusals_total{namespace="prod",substrate="west",kind="invalid"}', values: _x9 40x16 }
    alert_rule_test:
      - { alertname: VcQueueMalformedMessages, eval_time: 11m }
      - alertname: VcQueueMalformedMessages
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: prod, substrate: east }
            exp_annotations:
              summary: A client sends messages that are no valid command.
              description: east refused about 1 in the last 10 minutes. What their sender meant to book or release was not carried out.
              runbook: docs/runbook.md#vcqueuemalformedmessages
      - { alertname: VcQueueMalformedMessages, eval_time: 25m }
