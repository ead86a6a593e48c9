# Two substrates on one broker and one PostgreSQL database, with monitoring.
substrates:
  - name: east
    topologyConfigMap: { name: east-topology, key: topology.conf }
    algorithm: covce-load
    maxBenefit: 1000000
    standbys: 1
    options:
      node-capacity: 64
  - name: west
    topology: leaf-spine:4,16,32
    algorithm: greedy

broker:
  urlSecret: { name: vcqueue-broker }

store:
  type: postgres
  postgres:
    urlSecret: { name: vcqueue-postgres }

serviceMonitor:
  enabled: true
prometheusRule:
  enabled: true
grafanaDashboard:
  enabled: true
