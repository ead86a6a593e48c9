# Alerts show on Alertmanager's own page. To be told of them, give the receiver a webhook_configs, email_configs or the like.
route:
  receiver: operators
  group_by: [namespace, substrate, alertname]

receivers:
  - name: operators

# A cause silences its symptoms.
inhibit_rules:
  - source_matchers: ['alertname = "VcQueueBoundBroken"']
    target_matchers: ['alertname = "VcQueueCapacityViolated"']
    equal: [namespace, substrate]
  - source_matchers: ['alertname = "VcQueueBrokerDown"']
    target_matchers: ['alertname = "VcQueueStalled"', 'stage != "decide"']
    equal: [namespace, substrate]
  - source_matchers: ['alertname =~ "VcQueueNoActiveWorker|VcQueueBrokerDown|VcQueueStalled"']
    target_matchers: ['alertname =~ "VcQueueBacklog|VcQueueEventsDelayed"']
    equal: [namespace, substrate]
