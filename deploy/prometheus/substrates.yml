# One rule for each substrate that should be served, so that VcQueueNoActiveWorker also fires for a worker that never started.
groups:
  - name: vcqueue-substrates
    rules:
      - record: substrate:vcqueue:expected
        expr: vector(1)
        labels:
          substrate: default
