{{- if .Values.prometheusRule.enabled }}
{{- $settings := .Values.prometheusRule }}
{{- $names := list }}
{{- range include "vcqueue.substrates" . | fromJsonArray }}
  {{- $names = append $names .name }}
{{- end }}

{{- /* Each metric is narrowed to this release, so that two releases never raise the same alert. */}}
{{- $scope := printf "namespace=%q, substrate=~%q" .Release.Namespace (join "|" $names) }}
{{- $alerts := list }}
{{- $unknown := $settings.disabled }}
{{- range (first (include "vcqueue.sharedFile" (list . "alerts.yml") | fromYaml).groups).rules }}
  {{- $unknown = without $unknown .alert }}
  {{- $scoped := regexReplaceAll `(vcqueue_\w+|substrate:vcqueue:\w+)` .expr (print "${1}{" $scope "}") | replace "}{" ", " }}
  {{- $_ := set . "expr" $scoped }}
  {{- $_ := mergeOverwrite .labels $settings.alertLabels }}
  {{- if $settings.runbookUrl }}
    {{- $_ := set .annotations "runbook_url" (print $settings.runbookUrl "#" (lower .alert)) }}
  {{- end }}
  {{- if not (has .alert $settings.disabled) }}
    {{- $alerts = append $alerts . }}
  {{- end }}
{{- end }}
{{- if $unknown }}
  {{- fail (printf "prometheusRule.disabled names %s, which is no alert. See docs/runbook.md." (join ", " $unknown)) }}
{{- end }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "vcqueue.releaseMetadata" (list . $settings.labels) | nindent 2 }}
spec:
  groups:
    - name: vcqueue
      rules:
        {{- toYaml $alerts | nindent 8 }}
    - name: vcqueue-substrates
      rules:
        {{- range $names }}
        - record: substrate:vcqueue:expected
          expr: vector(1)
          labels: { namespace: {{ quote $.Release.Namespace }}, substrate: {{ quote . }} }
        {{- end }}
{{- end }}
