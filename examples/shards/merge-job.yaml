# Merges the shares into tiles.pmtiles. Start it once tile-job.yaml is complete.
apiVersion: batch/v1
kind: Job
metadata:
  name: tilestage-merge
spec:
  backoffLimit: 1
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      containers:
        - name: merge
          image: node:24-slim
          workingDir: /project
          command: [sh, -c]
          args:
            - exec node_modules/.bin/tilestage merge shards/*.shard -o tiles.pmtiles
          resources:
            requests: { cpu: "1", memory: 2Gi }
          volumeMounts:
            - { name: project, mountPath: /project }
      volumes:
        - name: project
          persistentVolumeClaim: { claimName: tilestage }
