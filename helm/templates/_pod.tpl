{{/* The pod template of one substrate's workers. */}}
{{- define "vcqueue.pod" -}}
{{- $root := first . -}}
{{- $substrate := last . -}}
{{- $values := $root.Values -}}
{{- $secrets := include "vcqueue.secrets" $root | fromJson -}}
metadata:
  labels:
    {{- merge (include "vcqueue.metadata" . | fromYaml).labels $values.podLabels | toYaml | nindent 4 }}
  {{- with $values.podAnnotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  automountServiceAccountToken: false
  enableServiceLinks: false
  terminationGracePeriodSeconds: {{ if $substrate.maintenance }}1{{ else }}30{{ end }}
  securityContext:
    {{- toYaml $values.podSecurityContext | nindent 4 }}
  {{- $placement := list "nodeSelector" "tolerations" "topologySpreadConstraints" "priorityClassName" }}
  {{- range $key := concat $placement (list "imagePullSecrets" "serviceAccountName") }}
  {{- with get $values $key }}
  {{- dict $key . | toYaml | nindent 2 }}
  {{- end }}
  {{- end }}
  affinity:
    {{- if $values.affinity }}
    {{- toYaml $values.affinity | nindent 4 }}
    {{- else }}
    podAntiAffinity:
      preferredDuringSchedulingIgnoredDuringExecution:
        - weight: 100
          podAffinityTerm:
            topologyKey: kubernetes.io/hostname
            labelSelector:
              matchLabels:
                {{- include "vcqueue.selector" . | nindent 16 }}
    {{- end }}
  containers:
    - name: worker
      image: {{ print $values.image.repository ":" (default $root.Chart.AppVersion $values.image.tag) | quote }}
      imagePullPolicy: {{ $values.image.pullPolicy }}
      {{- if $substrate.maintenance }}
      command: [sleep, infinity]
      {{- else }}
      {{- include "vcqueue.serve" . | nindent 6 }}
      {{- end }}
      env:
        {{- include "vcqueue.env" . | trim | nindent 8 }}
      ports:
        - { name: http, containerPort: 8080 }
      resources:
        {{- toYaml $substrate.resources | nindent 8 }}
      securityContext:
        {{- toYaml $values.securityContext | nindent 8 }}
      volumeMounts:
        - { name: tmp, mountPath: /tmp }
        - { name: data, mountPath: /data }
        {{- if $secrets }}
        - { name: secrets, mountPath: /etc/vcqueue/secrets, readOnly: true }
        {{- end }}
        {{- if $substrate.topologyConfigMap }}
        - { name: topology, mountPath: /etc/vcqueue/topology, readOnly: true }
        {{- end }}
        {{- with $values.extraVolumeMounts }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
  volumes:
    - { name: tmp, emptyDir: {} }
    {{- if eq $values.store.type "postgres" }}
    - { name: data, emptyDir: {} }
    {{- end }}
    {{- with $secrets }}
    - name: secrets
      projected:
        sources:
          {{- range . }}
          - secret:
              name: {{ .name | quote }}
              items: [{ key: {{ .key | quote }}, path: {{ .path }} }]
          {{- end }}
    {{- end }}
    {{- with $substrate.topologyConfigMap }}
    - name: topology
      configMap:
        name: {{ .name | quote }}
        items: [{ key: {{ .key | quote }}, path: {{ .key | quote }} }]
    {{- end }}
    {{- with $values.extraVolumes }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
{{- end -}}

{{/*
Free options are arguments, since the worker refuses a misspelt one and would overlook a misspelt variable.
Liveness ignores the journal and the broker, which a restart cannot mend. A standby is ready, so that a rollout can go on.
*/}}
{{- define "vcqueue.serve" -}}
args:
  - serve
  {{- range $name, $value := (last .).options }}
  - {{ print "--" $name "=" (include "vcqueue.text" $value) | quote }}
  {{- end }}
startupProbe:
  httpGet: { path: /health/live, port: http }
  periodSeconds: 2
  failureThreshold: 150
livenessProbe:
  httpGet: { path: /health/live, port: http }
  periodSeconds: 10
  timeoutSeconds: 5
  failureThreshold: 6
readinessProbe:
  httpGet: { path: /health/ready, port: http }
  periodSeconds: 5
  timeoutSeconds: 3
  failureThreshold: 2
{{- if eq (first .).Values.store.type "postgres" }}
{{- /* Gives the Service time to turn to the other workers. */}}
lifecycle:
  preStop:
    exec: { command: [sleep, "5"] }
{{- end }}
{{- end -}}

{{/* Variables, so that "vcqueue journal" and the client commands need no options inside the pod. */}}
{{- define "vcqueue.env" -}}
{{- $values := (first .).Values -}}
{{- $substrate := last . -}}
{{- $env := dict "VCQUEUE_URLS" "http://+:8080" "VCQUEUE_SUBSTRATE" $substrate.name "VCQUEUE_TOPOLOGY" $substrate.topology -}}
{{- $_ := set $env "VCQUEUE_ALGORITHM" $substrate.algorithm -}}
{{- $_ := set $env "VCQUEUE_MAX_BENEFIT" $substrate.maxBenefit -}}
{{- $_ := set $env "VCQUEUE_HORIZON" $substrate.horizon -}}
{{- $_ := set $env "VCQUEUE_EVENT_RETENTION" $values.store.eventRetentionSeconds -}}
{{- $_ := set $env "VCQUEUE_ALLOW_ANONYMOUS" $values.auth.allowAnonymous -}}
{{- with $substrate.topologyConfigMap -}}
  {{- $_ := set $env "VCQUEUE_TOPOLOGY" (print "/etc/vcqueue/topology/" .key) -}}
{{- end -}}
{{- if eq $values.store.type "sqlite" -}}
  {{- $_ := set $env "VCQUEUE_STORE" "/data/vcqueue.db" -}}
{{- end -}}
{{- range $name, $secret := include "vcqueue.secrets" (first .) | fromJson -}}
  {{- $_ := set $env $name (print "/etc/vcqueue/secrets/" $secret.path) -}}
{{- end -}}
{{- range $name, $value := $env }}
{{- if $value }}
- { name: {{ $name }}, value: {{ include "vcqueue.text" $value | quote }} }
{{- end }}
{{- end }}
{{- with $values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end -}}
