apiVersion: v2
name: vcqueue
description: Admission and placement of virtual clusters, with one set of workers for each substrate.
type: application
version: 1.1.0
appVersion: 1.1.0
kubeVersion: ">=1.27.0-0"
annotations:
  licenses: Apache-2.0
