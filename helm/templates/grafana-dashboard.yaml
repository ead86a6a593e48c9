{{- if .Values.grafanaDashboard.enabled }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "vcqueue.releaseMetadata" (list . .Values.grafanaDashboard.labels) | nindent 2 }}
data:
  vcqueue.json: |
    {{- include "vcqueue.sharedFile" (list . "dashboard.json") | trim | nindent 4 }}
{{- end }}
