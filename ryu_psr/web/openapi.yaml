openapi: 3.1.0
info:
  title: ryu-psr
  version: "1"
  description: Later releases may add fields to any answer.
security: [{}, {token: []}]

paths:
  /healthz:
    get:
      summary: Whether the process is alive
      responses:
        "200": {description: It is, content: {application/json: {schema: {type: object, required: [alive], properties: {alive: {const: true}}}}}}
  /readyz:
    get:
      summary: Whether the switches have confirmed the current rules
      responses:
        "200": &readiness {description: The readiness, content: {application/json: {schema: {$ref: "#/components/schemas/Readiness"}}}}
        "503": *readiness
  /metrics:
    get:
      summary: Prometheus metrics
      responses:
        "200": {description: The metrics, content: {text/plain: {}}}
        default: &refusal {$ref: "#/components/responses/Refusal"}
  /api/v1/openapi.json:
    get:
      summary: This description
      responses:
        "200": {description: OpenAPI 3.1, content: {application/json: {schema: {}}}}
        default: *refusal
  /api/v1/status:
    get:
      summary: Readiness, errors and warnings
      responses:
        "200": {description: The status, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: *refusal
  /api/v1/topology:
    get:
      summary: The switches and links
      responses:
        "200": {description: The topology, content: {application/json: {schema: {$ref: "#/components/schemas/Topology"}}}}
        default: *refusal
  /api/v1/slices:
    get:
      summary: Where each slice sits
      responses:
        "200": {description: The slices, content: {application/json: {schema: {type: object, required: [slices], properties: {slices: &slices {$ref: "#/components/schemas/Slices"}}}}}}
        default: *refusal
  /api/v1/slices/{name}:
    parameters: &named
      - &name {name: name, in: path, required: true, schema: &text {type: string}}
      - &dry_run {name: dry_run, in: query, description: Change nothing, schema: &flag {type: boolean}}
    put:
      summary: Create or change a slice
      requestBody:
        description: The keys of one slice of a network file
        required: true
        content: &document {application/json: {schema: {type: object}}, application/yaml: {schema: {type: object}}}
      responses: &request
        "200": {description: What changed, content: {application/json: {schema: {$ref: "#/components/schemas/Change"}}}}
        default: *refusal
    delete: {summary: Delete a slice, responses: *request}
  /api/v1/reload:
    parameters: [*dry_run]
    post: {summary: Read the network file again, responses: *request}
  /api/v1/reroute:
    parameters:
      - *dry_run
      - {name: slice, in: query, description: By default all, schema: &texts {type: array, items: *text}}
      - {name: move_nodes, in: query, schema: *flag}
    post: {summary: Put slices on cheaper paths, responses: *request}
  /api/v1/drains:
    get:
      summary: What is drained
      responses:
        "200": {description: The drains, content: {application/json: {schema: {type: object, required: [switches, links, slices_left], properties: {switches: *texts, links: *texts, slices_left: *texts}}}}}
        default: *refusal
  /api/v1/drains/{kind}/{name}:
    parameters: [{name: kind, in: path, required: true, schema: {enum: [switches, links]}}, *name, *dry_run]
    put: {summary: Drain a switch or link, responses: *request}
    delete: {summary: Give it back, responses: *request}
  /api/v1/damage:
    get:
      summary: What is down, and the reported budgets
      responses:
        "200": {description: A damage file, content: {application/json: {schema: {$ref: "#/components/schemas/Damage"}}}}
        default: *refusal
    put:
      summary: Report failed datacenters and repair budgets
      parameters: [*dry_run]
      requestBody: &damage {description: A damage file, required: true, content: *document}
      responses: *request
  /api/v1/damage/datacenters/{name}:
    parameters: *named
    put: {summary: Say that a datacenter has failed, responses: *request}
    delete: {summary: Say that it works again, responses: *request}
  /api/v1/what-if:
    post:
      summary: What further damage would do
      requestBody: *damage
      responses:
        "200": {description: The forecast, content: {application/json: {schema: {$ref: "#/components/schemas/Forecast"}}}}
        default: *refusal
  /api/v1/plan:
    get:
      summary: The repair plan
      responses:
        "200": {description: The plan and its progress, content: {application/json: {schema: {$ref: "#/components/schemas/Repairs"}}}}
        default: *refusal
  /api/v1/order:
    get:
      summary: The order of repairs that joins switches to an orchestrator soonest
      responses:
        "200": {description: The order, content: {application/json: {schema: {$ref: "#/components/schemas/Order"}}}}
        default: *refusal
  /api/v1/placement:
    get:
      summary: Where controllers should stand
      responses:
        "200": {description: The placement, content: {application/json: {schema: {type: object, required: [placement], properties: {placement: {type: [object, "null"], description: As `ryu-psr place --json` prints it, required: [cost, clusters, controllers, switches]}}}}}}
        default: *refusal
  /api/v1/cluster:
    get:
      summary: The instances of a cluster
      responses:
        "200": {description: The instances, content: {application/json: {schema: {$ref: "#/components/schemas/Cluster"}}}}
        default: *refusal
  /api/v1/events:
    get:
      summary: The events after an id
      parameters:
        - &after {name: after, in: query, schema: &count {type: integer, minimum: 0}}
        - {name: wait, in: query, description: Seconds to wait for one, schema: *count}
      responses:
        "200": {description: The events, content: {application/json: {schema: {type: object, required: [events, last, missed], properties: {events: {type: array, items: {$ref: "#/components/schemas/Event"}}, last: *count, missed: *flag}}}}}
        default: *refusal
  /api/v1/events/stream:
    get:
      summary: The same, as server-sent events
      parameters: [*after, {name: Last-Event-ID, in: header, schema: *count}]
      responses:
        "200": {description: Each message is an Event, content: {text/event-stream: {}}}
        default: *refusal

components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  responses:
    Refusal:
      description: Why not
      content: {application/json: {schema: {type: object, required: [errors], properties: {errors: *texts, ready: *flag, reason: *text}}}}
  schemas:
    Readiness:
      type: object
      required: [ready]
      properties: {ready: *flag, reason: *text, errors: *texts}
    Status:
      type: object
      required: [ready, reason, planning, errors, warnings]
      properties: {ready: *flag, reason: &maybe_text {type: [string, "null"]}, planning: *flag, errors: *texts, warnings: *texts}
    Topology:
      type: object
      required: [switches, links]
      properties:
        switches:
          type: object
          additionalProperties:
            type: object
            required: [dpid, up, connected, datacenter, latitude, longitude]
            properties: {dpid: *count, up: *flag, connected: *flag, datacenter: *flag, latitude: &maybe_number {type: [number, "null"]}, longitude: *maybe_number}
        links:
          type: array
          items:
            type: object
            description: Amounts are in Mbit/s. `load` is measured, in the busier direction.
            required: [name, between, up, bandwidth, reserved, load]
            properties: {name: *text, between: *texts, up: *flag, bandwidth: &number {type: number}, reserved: *number, load: *maybe_number}
    Slices:
      type: object
      additionalProperties:
        type: object
        required: [state, nodes, links]
        properties:
          state: {enum: [up, degraded, down, rejected]}
          reason: *text
          survives: *count
          errors: *texts
          nodes: &table {type: object, additionalProperties: *text}
          links:
            type: array
            items:
              type: object
              required: [between, path, spare]
              properties: {between: *texts, path: {type: [array, "null"], items: *text}, via: *texts, spare: *flag, borrowed: *number}
    Change:
      type: object
      required: [applied, added, changed, removed, moves, slices, left_on_drained, warnings]
      properties:
        applied: *flag
        added: *texts
        changed: *texts
        removed: *texts
        moves: &moves
          type: array
          items: {type: object, required: [slice, node, from, to], properties: {slice: *text, node: *text, from: *text, to: *text}}
        slices: *slices
        left_on_drained: *table
        warnings: *texts
    Forecast:
      type: object
      required: [hit, links_hit, links_recovered, moves, slices]
      properties: {hit: *texts, links_hit: *count, links_recovered: *count, moves: *moves, slices: *slices}
    Parts:
      type: object
      required: [switches, links, datacenters]
      properties: {switches: *texts, links: {type: array, items: {anyOf: [*text, *texts]}}, datacenters: *texts}
    Damage:
      type: object
      required: [version, failed, repair]
      properties: {version: {const: 1}, failed: &parts {$ref: "#/components/schemas/Parts"}, repair: {type: [object, "null"]}}
    Repairs:
      type: object
      required: [planning, following, stage, next, plan]
      properties:
        planning: *flag
        following: *flag
        stage: *count
        next: {anyOf: [*parts, {type: "null"}]}
        plan: {type: [object, "null"], description: As `ryu-psr plan --json` prints it, required: [score, stages, first_stage]}
    Order:
      type: object
      required: [orchestrators, utilities, order]
      properties:
        orchestrators: *texts
        utilities: {type: object, description: Of each failed switch, additionalProperties: *number}
        order: {type: [object, "null"], description: As `ryu-psr order --json` prints it, required: [utility, order, stages]}
    Cluster:
      type: object
      required: [planner, term, instances]
      properties:
        planner: *maybe_text
        term: {type: [integer, "null"]}
        instances:
          type: object
          additionalProperties: {type: object, required: [switches, error], properties: {switches: *texts, error: *maybe_text}}
    Event:
      type: object
      required: [id, time, kind, text]
      properties:
        id: *count
        time: *number
        kind: {enum: [start, failure, return, change, move]}
        text: *text
        seconds: *maybe_number
        detection_seconds: *number
        planning_seconds: *number
        reaction_seconds: *number
        install_seconds: *maybe_number
        slice: *text
        node: *text
        from: *text
        to: *text
