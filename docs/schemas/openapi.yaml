openapi: 3.1.0
info:
  title: VcQueue worker
  version: 1.0.0
  description: Commands and queries for one substrate. A standby answers too, and passes commands on through the broker.
  license: { name: Apache-2.0, identifier: Apache-2.0 }
servers:
  - url: http://127.0.0.1:8080
# A worker that was given no token asks for none.
security: [{ bearer: [] }, { basic: [] }, {}]

paths:
  /v1/commands:
    post:
      operationId: sendCommand
      summary: Carry out one command, and return its event once that is stored.
      description: >-
        A repeat gets its recorded event and changes nothing, so a call that got no answer is safe to send again.
        A rejection is an answer like any other, with status 200. The body may also be a structured CloudEvent.
      parameters:
        - { name: traceparent, in: header, description: W3C trace context., schema: { type: string } }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: command.schema.json }
      responses:
        '200':
          description: The command was carried out, or the request decided.
          headers:
            Link:
              description: After a fail, the page of /v1/events that starts with its moves and evictions.
              schema: { type: string }
          content:
            application/json:
              schema: { $ref: event.schema.json }
        '400': { $ref: '#/components/responses/Refused', description: It is malformed or over a limit. }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/Refused', description: 'It names no live cluster, node or link.' }
        '409': { $ref: '#/components/responses/Refused', description: Its id is in use with other content. }
        '413': { $ref: '#/components/responses/Refused', description: It is longer than 1 MiB. }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/requests/{id}:
    get:
      operationId: getRequest
      summary: What became of a request.
      parameters:
        - { name: id, in: path, required: true, schema: { $ref: 'common.schema.json#/definitions/id' } }
      responses:
        '200':
          description: The request.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Request' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/Problem', description: 'No request has this id, or it is past the retention of ids.' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/events:
    get:
      operationId: getEvents
      summary: The stored events after a sequence, in order.
      parameters:
        - { name: after, in: query, schema: { type: integer, format: int64, minimum: 0, default: 0 } }
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 10000, default: 1000 } }
      responses:
        '200':
          description: The events. With fewer than the limit, there are no more for now.
          content:
            application/json:
              schema: { type: array, items: { $ref: event.schema.json } }
        '400': { $ref: '#/components/responses/Problem', description: A parameter is out of its range. }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /v1/substrate:
    get:
      operationId: getSubstrate
      summary: The hardware, its load and prices, and the figures, at one sequence.
      parameters:
        - name: detail
          in: query
          description: >-
            full lists each node and link, and is a topology file. state has only their numbers, as columns in the same order.
            summary leaves them out.
          schema: { type: string, enum: [full, state, summary], default: full }
      responses:
        '200':
          description: The substrate.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Substrate' }
        '400': { $ref: '#/components/responses/Problem', description: There is no such detail. }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /health/live:
    get:
      operationId: getLiveness
      summary: Whether the process answers.
      security: []
      responses:
        '200': { $ref: '#/components/responses/Health' }

  /health/ready:
    get:
      operationId: getReadiness
      summary: Whether the journal works, and the broker if there is one. A standby is ready.
      security: []
      responses:
        '200': { $ref: '#/components/responses/Health' }
        '503': { $ref: '#/components/responses/Health', description: 'It is not ready, and detail says why.' }

  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus.
      security: []
      responses:
        '200':
          description: The text exposition format.
          content:
            text/plain:
              schema: { type: string }

  /:
    get:
      operationId: getDashboard
      summary: The dashboard. What it reads under /dashboard/ is no part of this API.
      responses:
        '200':
          description: The page.
          content:
            text/html:
              schema: { type: string }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }

components:
  securitySchemes:
    bearer: { type: http, scheme: bearer, description: The worker's token. }
    basic: { type: http, scheme: basic, description: 'Any user, with the token as the password.' }

  responses:
    Refused:
      description: The command was not carried out.
      content:
        application/json:
          schema: { $ref: 'event.schema.json#/definitions/refused' }
    Problem:
      description: An error that is no event.
      content:
        application/problem+json:
          schema: { $ref: '#/components/schemas/Problem' }
    Unauthorized: { $ref: '#/components/responses/Problem', description: The token is missing or wrong. }
    Forbidden:
      $ref: '#/components/responses/Problem'
      description: The host name is not served, or a page from another origin sent a command.
    Unavailable:
      description: The worker cannot answer now. Send the same call again.
      headers:
        Retry-After: { required: true, description: In seconds., schema: { type: integer } }
      content:
        application/problem+json:
          schema: { $ref: '#/components/schemas/Problem' }
    Health:
      description: How the worker stands.
      content:
        application/json:
          schema:
            type: object
            required: [status, role]
            properties:
              status: { type: string, enum: [ok, unavailable] }
              role: { $ref: '#/components/schemas/Role' }
              detail: { type: string }

  schemas:
    Problem:
      description: RFC 9457 problem details.
      type: object
      required: [title, status, detail]
      properties:
        title: { type: string }
        status: { type: integer }
        detail: { type: string }

    Role: { type: string, enum: [starting, recovering, standby, active, stopped] }
    Count: { type: integer, format: int64, minimum: 0 }
    Amount: { type: number, minimum: 0 }

    Request:
      type: object
      required: [requestId, status, decision]
      properties:
        requestId: { $ref: 'common.schema.json#/definitions/id' }
        status: { type: string, enum: [active, rejected, released, expired, evicted] }
        expiresAt: { type: string, format: date-time, description: When a live cluster with a duration runs out. }
        decision:
          oneOf: [{ $ref: 'event.schema.json#/definitions/accepted' }, { $ref: 'event.schema.json#/definitions/rejected' }]
        moved: { $ref: 'event.schema.json#/definitions/moved', description: The last move of a live cluster. }
        ending:
          oneOf: [{ $ref: 'event.schema.json#/definitions/released' }, { $ref: 'event.schema.json#/definitions/evicted' }]

    Substrate:
      type: object
      required: [substrate, algorithm, role, sequence, summary]
      properties:
        substrate: { type: string }
        algorithm: { type: string }
        role: { $ref: '#/components/schemas/Role' }
        sequence: { $ref: '#/components/schemas/Count', description: That of the last event; 0 before the first. }
        summary: { $ref: '#/components/schemas/Summary' }
        nodes: { $ref: '#/components/schemas/Elements' }
        links: { $ref: '#/components/schemas/Elements' }

    Elements:
      oneOf:
        - { type: array, items: { $ref: '#/components/schemas/Element' } }
        - $ref: '#/components/schemas/Columns'

    Element:
      description: A node, or a link if it has a source and a target.
      type: object
      required: [id, capacity, cost, load, price, drained]
      properties:
        id: { $ref: 'common.schema.json#/definitions/id' }
        source: { $ref: 'common.schema.json#/definitions/id' }
        target: { $ref: 'common.schema.json#/definitions/id' }
        capacity: { $ref: 'common.schema.json#/definitions/capacity' }
        cost: { $ref: 'common.schema.json#/definitions/cost' }
        load: { $ref: '#/components/schemas/Count' }
        price: { $ref: '#/components/schemas/Amount', description: What a unit costs the next request. }
        drained: { type: boolean }

    Columns:
      type: object
      required: [capacity, load, price, drained]
      properties:
        capacity: { type: array, items: { $ref: 'common.schema.json#/definitions/capacity' } }
        load: { type: array, items: { $ref: '#/components/schemas/Count' } }
        price: { type: array, items: { $ref: '#/components/schemas/Amount' } }
        drained: { type: array, items: { $ref: '#/components/schemas/Count' }, description: 'Indexes into the columns, from 0.' }

    Summary:
      description: The figures, and how many commands have had each outcome.
      type: object
      required: [profit, primalCost, alpha, violation, averageViolation, violationBound, relativeProfit, averageRelativeProfit,
        acceptanceRatio, activeClusters, accepted, unembeddable, noCapacity, pricedOut, refused, released, expired, moved, evicted,
        nodes, links]
      properties:
        profit: { $ref: '#/components/schemas/Amount', description: The sum of the accepted benefits. }
        primalCost: { $ref: '#/components/schemas/Amount', description: 'All capacity at its price, plus the surplus of each acceptance.' }
        alpha: { type: number, minimum: 0, description: 'The largest benefit seen, or the fixed largest benefit.' }
        violation: { type: number, minimum: 1, description: The largest load over capacity. }
        averageViolation: { type: number, minimum: 1, description: The mean load over capacity. }
        violationBound: { type: number, minimum: 1, description: The violation that the algorithm's own decisions cannot pass. }
        relativeProfit: { $ref: '#/components/schemas/Amount', description: Profit over violation. }
        averageRelativeProfit: { $ref: '#/components/schemas/Amount', description: Profit over average violation. }
        acceptanceRatio: { type: number, minimum: 0, maximum: 1, description: The accepted share of the last 100 requests. }
        activeClusters: { $ref: '#/components/schemas/Count' }
        accepted: { $ref: '#/components/schemas/Count' }
        unembeddable: { $ref: '#/components/schemas/Count' }
        noCapacity: { $ref: '#/components/schemas/Count' }
        pricedOut: { $ref: '#/components/schemas/Count' }
        refused: { $ref: '#/components/schemas/Count' }
        released: { $ref: '#/components/schemas/Count' }
        expired: { $ref: '#/components/schemas/Count' }
        moved: { $ref: '#/components/schemas/Count' }
        evicted: { $ref: '#/components/schemas/Count' }
        nodes: { $ref: '#/components/schemas/Use' }
        links: { $ref: '#/components/schemas/Use' }

    Use:
      description: Sums over all the nodes, or all the links.
      type: object
      required: [count, load, capacity, overloaded, drained]
      properties:
        count: { $ref: '#/components/schemas/Count' }
        load: { $ref: '#/components/schemas/Amount' }
        capacity: { $ref: '#/components/schemas/Amount' }
        overloaded: { $ref: '#/components/schemas/Count' }
        drained: { $ref: '#/components/schemas/Count' }
