{{- range $substrate := include "vcqueue.substrates" . | fromJsonArray }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "vcqueue.metadata" (list $ $substrate) | nindent 2 }}
  {{- with $.Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $.Values.service.type }}
  selector:
    {{- include "vcqueue.selector" (list $ $substrate) | nindent 4 }}
  ports:
    - { name: http, port: {{ $.Values.service.port }}, targetPort: http }
{{- end }}
